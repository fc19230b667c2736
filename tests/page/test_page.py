"""The page shows what `rt.coverage` and `rt.trace` compute by themselves for the same house."""

import csv
import functools
import shlex

import numpy as np
import pytest
from matplotlib import colormaps
from reading import numbers_in
from support.houses import CORNER, ROOMS, at, house

import raytrace as rt
from raytrace.cli import main

C = 299_792_458.0
BAND, SETTINGS = (6e9, 8e9), rt.Settings(max_reflections=2, max_diffractions=0)
AREA, OUTER = (*at(-0.5, -0.5), *at(7.5, 4.5)), (*at(-0.1, -0.1), *at(7.1, 4.1))
FLAGS = (
    f"--band 6-8GHz --max-reflections 2 --max-diffractions 0 --spacing 0.5 --area {','.join(map(str, AREA))}"
)
STOREYS = {"Storey 1, z = 1.2 m": 1.2, "Storey 2, z = 4 m": 4.0}
LAYERS = {  # the variable, and the last digit that is shown
    "Path loss (dB)": ("path_loss_db", 0.1),
    "Link margin (dB)": ("link_margin_db", 0.1),
    "RMS delay spread (ns)": ("rms_delay_spread_ns", 0.1),
    "Range bias (m)": ("range_bias", 0.001),
}
CELLS = [at(1.75, 0.75), at(2.25, 3.25), at(5.25, 1.25), at(-0.25, 2.25)]
ASKED = at(2.13, 0.71, 1.2)
PHONE = {"viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}


@functools.cache
def map_at(height):
    return rt.coverage(house(), None, BAND, height, 0.5, SETTINGS, area=AREA)


def cell_at(place, height):
    return map_at(height).sel(x=place[0], y=place[1], method="nearest", tolerance=1e-6)


def link_to(place):
    """From the best server."""
    links = {
        each.name: rt.trace(house(), each.position, place, BAND, SETTINGS) for each in house().transmitters
    }
    return min(links.items(), key=lambda each: each[1].channel().path_loss_db[0])


@pytest.fixture(scope="module")
def folder(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    house().save(folder / "house.json")
    words = shlex.split(f"{FLAGS} --probes 24 --rx {','.join(map(str, ASKED))}")
    assert main(["report", str(folder / "house.json"), *words, "--out", str(folder / "house.html")]) == 0
    return folder


@pytest.fixture
def reading(opened, folder):
    return opened(folder / "house.html")


def test_hovering_gives_each_layers_value_on_each_storey(reading):
    assert reading.texts("#storey option") == list(STOREYS)
    for storey, height in STOREYS.items():
        for layer, (name, digit) in LAYERS.items():
            reading.choose(storey=storey, layer=layer)
            assert reading.texts("#scale .title") == [layer]
            for place in CELLS:
                value, *_, where = reading.tip_at(reading.pixel(place, OUTER))
                assert numbers_in(where) == pytest.approx(place, rel=0, abs=0.005)
                assert numbers_in(value) == pytest.approx(
                    [cell_at(place, height)[name].item()], abs=0.51 * digit
                )
                assert layer.endswith(f"({value.split()[-1]})")


def test_hovering_names_the_best_server_the_room_and_the_material(reading):
    reading.choose(layer="Best server")
    assert reading.tip_at(reading.pixel(CELLS[0], OUTER))[:2] == ["west", "kitchen"]
    assert reading.tip_at(reading.pixel(CELLS[2], OUTER))[:2] == ["east", "lounge"]
    assert reading.tip_at(reading.pixel(at(2.98, 1.1), OUTER))[1] == "concrete"
    reading.choose(storey="Storey 2, z = 4 m")
    assert reading.tip_at(reading.pixel(CELLS[2], OUTER))[1] == "bedroom"
    assert reading.tip_at(reading.pixel(at(4.48, 1.1), OUTER))[1] == "plasterboard"
    assert reading.tip_at((5, 5)) == []


def test_cells_have_the_colour_that_the_scale_gives_their_value(reading):
    reading.page.uncheck("#show-probes")
    for storey, height in STOREYS.items():
        for layer, is_more_better in ("Path loss (dB)", False), ("Link margin (dB)", True):
            reading.choose(storey=storey, layer=layer)
            low, *_, high = numbers_in(" ".join(reading.texts("#scale .ticks span")))
            shares = np.interp(
                [cell_at(each, height)[LAYERS[layer][0]] for each in CELLS], [low, high], [0, 1]
            )
            left, top, right, bottom = reading.box("#scale .bar")
            on_bar = [(left + 1 + share * (right - left - 2), (top + bottom) / 2) for share in shares]
            shown = reading.colours_at([*(reading.pixel(each, OUTER) for each in CELLS), *on_bar])
            expected = 255 * colormaps["viridis"](shares if is_more_better else 1 - shares)[:, :3]
            np.testing.assert_allclose(shown, np.tile(expected, (2, 1)), atol=5)


def test_walls_have_the_colours_of_the_legend(reading):
    reading.page.uncheck("#show-probes")
    swatches = {
        name: reading.page.locator("#legend li", has_text=name).locator(".swatch")
        for name in ("brick", "concrete")
    }
    keyed = [
        numbers_in(each.evaluate("node => getComputedStyle(node).backgroundColor"))
        for each in swatches.values()
    ]
    shown = reading.colours_at([reading.pixel(each, OUTER) for each in (at(1.5, 0), at(3, 1))])
    assert shown.tolist() == keyed
    assert keyed[0] != keyed[1]


def test_zooming_keeps_the_place_under_the_pointer_and_dragging_moves_it(reading):
    mouse, wall = reading.page.mouse, "#plan [data-material=brick]"
    whole, pixel = reading.box(wall), np.array(reading.pixel(CELLS[0], OUTER))
    said = reading.tip_at(pixel)
    reading.page.keyboard.down("Control")
    mouse.wheel(0, -400)
    reading.page.keyboard.up("Control")
    reading.page.wait_for_selector("#drawing.zoomed")
    assert np.ptp(reading.box(wall)[::2]) > 2 * np.ptp(whole[::2])
    np.testing.assert_allclose(reading.pixel(CELLS[0], OUTER), pixel, atol=2)
    probe, moved = reading.texts("#probe-title"), pixel + np.array([-90, -60])
    mouse.down()
    mouse.move(*moved, steps=3)
    mouse.up()
    np.testing.assert_allclose(reading.pixel(CELLS[0], OUTER), moved, atol=2)
    assert reading.tip_at(moved + 1) == said
    assert reading.texts("#probe-title") == probe
    reading.page.click("#zoom-fit")
    np.testing.assert_allclose(reading.box(wall), whole, atol=0.01)


@pytest.mark.parametrize(("storey", "near"), [(0, ASKED), (0, CELLS[2]), (1, CELLS[1])])
def test_a_clicked_probe_shows_its_link(reading, storey, near):
    reading.choose(storey=list(STOREYS)[storey])
    reading.page.select_option("#probe", index=1)
    probes = np.array([numbers_in(each) for each in reading.texts("#probe option")])
    place = probes[np.linalg.norm(probes[:, :2] - near[:2], axis=1).argmin()]
    reading.page.mouse.click(*reading.pixel(place, OUTER))
    assert numbers_in(*reading.texts("#probe-title")) == place.tolist()
    assert place[2] == list(STOREYS.values())[storey]

    name, rays = link_to(place)
    channel, figures = rays.channel(), reading.terms("figures")
    assert figures["Transmitter"] == name
    for title, expected, digit in (
        ("Distance", np.linalg.norm(place - rays.tx), 0.01),
        ("Path loss", channel.path_loss_db[0], 0.1),
        ("First-path delay", channel.first_path_delay[0] * 1e9, 0.01),
        ("RMS delay spread", channel.rms_delay_spread[0] * 1e9, 0.1),
        ("Range bias", rays.receive(noise=False).range_error[0], 0.001),
    ):
        assert numbers_in(figures[title]) == pytest.approx([expected], abs=0.51 * digit), title

    ghz, levels = reading.curve("transfer")
    exact = rays.channel(np.linspace(*BAND, len(ghz)))
    np.testing.assert_allclose(ghz * 1e9, exact.frequencies)
    np.testing.assert_allclose(levels, 20 * np.log10(np.abs(exact.transfer[0])), atol=0.011)

    # The inverse transform of that H, under a Hann window.
    delays, levels = reading.curve("impulse")
    window = np.hanning(len(ghz))
    heights = np.abs(np.exp(2j * np.pi * np.outer(delays, ghz)) @ (window * exact.transfer[0])) / window.sum()
    np.testing.assert_allclose(10 ** (levels / 20), heights, atol=0.005 * heights.max())

    listed = reading.table("ray-table")
    strongest = np.argsort(-np.abs(rays.transfer(exact.frequencies)) @ window)[:3]
    assert [row[4] for row in listed[:3]] == [rays.kinds[each] or "direct" for each in strongest]
    shown = np.array([[row[1], row[3]] for row in listed[:3]], float)
    np.testing.assert_allclose(shown.T, [rays.delay[strongest] * 1e9, rays.length[strongest]], atol=0.0051)
    assert len(reading.texts("#rays > g")) == 10


def test_pointing_at_a_peak_lights_its_ray_and_the_wall_that_it_met(reading):
    """The echo off the west wall, whose inner face is at x = 0.1, by the method of images."""
    reading.page.mouse.click(*reading.pixel(ASKED, OUTER))
    tx, rx = np.array([0.83, 1.37, 2.1]), np.array([2.13, 0.71, 1.2])
    image = np.array([0.2 - tx[0], *tx[1:]])
    delay = np.linalg.norm(rx - image) / C * 1e9
    bounce = image + (rx - image) * (0.1 - image[0]) / (rx[0] - image[0])
    dot = np.abs(reading.curve("impulse", 1)[0] - delay).argmin()
    peak = reading.page.locator("#impulse .point").nth(dot).bounding_box()
    reading.page.mouse.move(peak["x"] + peak["width"] / 2, peak["y"] + peak["height"] / 2)
    reading.page.wait_for_selector("#lit-ray path")

    assert f"{delay:.2f} ns" in reading.texts("#story strong")[0]
    (step,) = reading.texts("#story li")
    assert step.startswith("Reflects off shell, brick")
    assert step.endswith("walls[0]")
    mark = reading.box("#lit-points circle").reshape(2, 2).mean(axis=0)
    np.testing.assert_allclose(mark, reading.pixel(at(*bounce[:2]), OUTER), atol=1)
    (left, bottom), (right, top) = (reading.pixel(each, OUTER) for each in (at(0.1, 0.71), at(2.13, 1.37)))
    np.testing.assert_allclose(reading.box("#lit-ray .core"), [left, top, right, bottom], atol=1)
    (left, bottom), (right, top) = (reading.pixel(each, OUTER) for each in (at(-0.1, 0), at(0.1, 4)))
    np.testing.assert_allclose(reading.box("#lit-items path"), [left, top, right, bottom], atol=1)

    reading.page.mouse.move(5, 5, steps=3)
    reading.page.wait_for_selector("#lit-ray path", state="detached")
    assert reading.texts("#lit-items path") == []


def test_pointing_at_the_side_of_a_peak_lights_its_ray_too(reading):
    reading.page.mouse.click(*reading.pixel(ASKED, OUTER))
    top = reading.page.locator("#impulse .point").first.bounding_box()
    delays, levels = reading.curve("impulse")
    rising = np.flatnonzero(levels > levels.max() - 12)[0]
    pixel = reading.pixel_on("impulse", delays[rising], levels[rising])
    assert pixel[1] > top["y"] + 20
    reading.page.mouse.move(*pixel)
    reading.page.wait_for_selector("#story strong")
    assert reading.texts("#story div") == ["Line of sight"]


def margins_in(room):
    x0, x1, floor = ROOMS[room]
    inside = map_at(floor + 1.2).sel(x=slice(*CORNER[0] + [x0, x1]), y=slice(*CORNER[1] + [0, 4]))
    return inside.link_margin_db.values.ravel()


def test_rooms_are_covered_against_the_threshold_that_is_typed(reading, tmp_path):
    threshold = round(np.median([*margins_in("kitchen"), *margins_in("study")]), 1)
    reading.page.fill("#threshold", f"{threshold}")
    shares = {room: np.mean(margins_in(room) >= threshold) for room in ROOMS}
    assert len(set(shares.values())) > 2
    rows = {row[0]: row for row in reading.table("room-table")}
    for room, share in shares.items():
        assert rows[room][1] == f"{int(100 * share)}%"
        low, high = map(int, rows[room][2].rstrip("%").split(" to "))
        assert low <= int(100 * share) <= high
        assert float(rows[room][3]) == 4 * (ROOMS[room][1] - ROOMS[room][0])
        assert float(rows[room][5]) == pytest.approx(margins_in(room).min(), abs=0.051)
    with reading.page.expect_download() as download:
        reading.page.click("#save-rooms")
    download.value.save_as(tmp_path / "rooms.csv")
    saved = csv.DictReader((tmp_path / "rooms.csv").read_text("utf-8-sig").splitlines())
    assert {row["room"]: float(row["covered_share"]) for row in saved} == pytest.approx(shares)

    reading.page.click("#room-table td:text-is('bedroom')")
    assert reading.texts("#storey option:checked") == ["Storey 2, z = 4 m"]
    (left, bottom), (right, top) = (reading.pixel(each, OUTER) for each in (at(4.5, 0), at(7, 4)))
    np.testing.assert_allclose(reading.box("#lit-room"), [left, top, right, bottom], atol=1)


def test_the_comparison_fits_the_maps_cells_and_quotes_table_2(reading):
    script = "chart => chart.data.filter(each => each.name).map(each => [each.name, each.x, each.y])"
    drawn = {name: np.array(points) for name, *points in reading.page.eval_on_selector("#scatter", script)}
    expected = []
    for height in STOREYS.values():
        cells = map_at(height).sel(x=slice(*CORNER[0] + [0, 7]), y=slice(*CORNER[1] + [0, 4]))
        across, along = cells.transmitter_x - cells.x, cells.transmitter_y - cells.y
        apart = np.sqrt(across**2 + along**2 + (cells.transmitter_z - height) ** 2).transpose(
            "transmitter", "y", "x"
        )
        expected += cells.transmitter_path_loss_db.values[apart.values >= 1].tolist()
    np.testing.assert_allclose(np.sort(np.hstack(list(drawn.values()))[1]), np.sort(expected), atol=0.006)

    rows = {row[0]: row for row in reading.table("comparison-table")}
    distances, losses = drawn["LoS"]
    slopes, excess = 10 * np.log10(distances), losses - 20 * np.log10(4 * np.pi * np.sqrt(6e9 * 8e9) / C)
    assert numbers_in(rows["LoS"][3])[0] == pytest.approx(slopes @ excess / (slopes @ slopes), abs=0.006)
    assert numbers_in(rows["LoS"][4]) == [1.7]
    reading.choose(environment="Industrial (office or laboratory)")
    assert numbers_in(reading.table("comparison-table")[0][4]) == [1.5]


def test_the_page_says_what_produced_it(reading):
    settings = reading.terms("settings")
    assert settings["Version"] == f"raytrace {rt.__version__}"
    assert numbers_in(settings["Band"]) == [6, 8]
    assert {"--max-reflections 2", "--max-diffractions 0"} <= set(settings["Search"].splitlines())
    materials = {row[0]: row for row in reading.table("material-table")}
    assert set(materials) == {"brick", "concrete", "plasterboard", "wood"}
    # ITU-R P.2040 Table 3, at 7 GHz.
    assert list(map(float, materials["concrete"][2:4])) == pytest.approx(
        [5.24, 0.0462 * 7**0.7822], rel=0.005
    )


def test_on_a_phone_nothing_sticks_out_and_a_tap_picks_a_probe(opened, folder):
    reading = opened(folder / "house.html", **PHONE)
    assert reading.page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    reading.page.select_option("#probe", index=3)
    reading.page.touchscreen.tap(*reading.pixel(ASKED, OUTER))
    assert numbers_in(*reading.texts("#probe-title")) == ASKED
    assert reading.texts("#tip:visible strong") == [f"{cell_at(at(2.25, 0.75), 1.2).path_loss_db:.1f} dB"]


def test_without_scripts_the_rooms_are_still_listed(opened, folder):
    reading = opened(folder / "house.html", java_script_enabled=False)
    assert all(room in reading.page.inner_text("pre") for room in ROOMS)


def a_threshold_that_splits_the_kitchen():
    return round(float(np.median(margins_in("kitchen"))), 1)


def test_after_back_the_results_follow_the_controls(reading, tmp_path):
    page = reading.page
    page.fill("#threshold", f"{a_threshold_that_splits_the_kitchen()}")
    reading.choose(
        storey="Storey 2, z = 4 m", layer="Link margin (dB)", environment="Industrial (office or laboratory)"
    )
    page.select_option("#probe", index=2)

    def shown():
        tables = [reading.table(each) for each in ("room-table", "comparison-table")]
        return (
            *tables,
            reading.texts("option:checked, #scale .title, #probe-title"),
            page.input_value("#threshold"),
        )

    before = shown()
    assert "100%" not in before[0][1]
    page.goto("about:blank")
    page.go_back()
    assert shown() == before
    assert reading.requests.pop() == reading.address


def test_the_threshold_hatches_cells_names_rooms_and_counts_anchors(reading):
    page, threshold = reading.page, a_threshold_that_splits_the_kitchen()
    assert reading.box("#map")[1] - reading.box("#threshold")[3] < 60
    page.uncheck("#show-probes")
    page.fill("#threshold", f"{threshold}")
    assert "kitchen" in reading.texts("#room-names .fails:visible")
    cells = map_at(1.2).sel(x=slice(*CORNER[0] + [0.2, 2.8]), y=slice(*CORNER[1] + [0.2, 3.8]))
    margins = (cells.transmitter_power_dbm - cells.transmitter_path_loss_db + 93).stack(cell=("x", "y"))
    for cell, is_covered in (
        (margins.max("transmitter").values.argmin(), False),
        (margins.max("transmitter").values.argmax(), True),
    ):
        own = margins.isel(cell=cell.item())
        pixel = np.array(reading.pixel((own.x.item(), own.y.item()), OUTER))
        reading.choose(layer="Anchors in reach")
        across = reading.colours_at([pixel + np.array([step, 14]) for step in range(-8, 9)])
        assert (np.ptp(across, axis=0).max() < 5) == is_covered
        assert reading.tip_at(pixel)[0] == f"{(own >= threshold).sum().item()}"
        reading.choose(layer="Best server")
        assert reading.tip_at(pixel + 1)[0] == ("west" if is_covered else "none heard")


def test_the_rooms_sort_by_any_column(reading):
    def column(number):
        return [row[number] for row in reading.table("room-table")[1:3]]

    reading.page.click("#room-table button:text('Area')")
    assert column(3) == sorted(column(3), key=float)
    smallest_first = column(0)
    reading.page.keyboard.press("Enter")
    assert column(0) == smallest_first[::-1]
    assert reading.texts("#room-table [aria-sort=descending]") == ["Area (m²)"]


def test_the_wheel_scrolls_the_page_even_over_a_zoomed_map(reading):
    reading.page.click("#zoom-in")
    width = np.ptp(reading.box("#plan [data-material=brick]")[::2])
    reading.page.mouse.move(*reading.box("#map").reshape(2, 2).mean(axis=0))
    reading.page.mouse.wheel(0, 200)
    reading.page.wait_for_function("scrollY > 100")
    assert np.ptp(reading.box("#plan [data-material=brick]")[::2]) == pytest.approx(width)


def test_the_keyboard_reads_cells_picks_probes_and_keeps_the_map_in_sight(reading):
    page, stops = reading.page, []
    for _ in range(5):
        page.keyboard.press("Tab")
        stops.append(page.evaluate("document.activeElement.id"))
    assert stops == ["storey", "layer", "threshold", "show-probes", "drawing"]
    for key in ["ArrowLeft"] * 4 + ["ArrowDown"] * 3:
        page.keyboard.press(key)
    value, *_, where = reading.texts("#tip:visible > *")
    assert numbers_in(where) == pytest.approx(at(2.25, 0.75), rel=0, abs=0.005)
    assert value == f"{cell_at(at(2.25, 0.75), 1.2).path_loss_db:.1f} dB"
    page.select_option("#probe", index=3)
    page.focus("#drawing")
    page.keyboard.press("Enter")
    assert np.linalg.norm(np.subtract(numbers_in(*reading.texts("#probe-title")), ASKED)) < 0.2

    page.focus("#ray-table [tabindex='0']")
    for key in "End", "ArrowUp", "Enter":
        page.keyboard.press(key)
    assert reading.texts("#story strong")[0].startswith(f"Ray {reading.table('ray-table')[-2][0]}:")
    assert page.evaluate("scrollY") > 0
    assert 0 <= reading.box("#map")[1] < reading.box("#map")[3] <= 768
    assert page.locator("#ray-table [tabindex='0']").count() == 1


def test_on_a_phone_a_tap_keeps_a_ray_and_controls_fit_a_finger(opened, folder):
    reading = opened(folder / "house.html", **PHONE)
    for control in reading.page.locator("select, .zoom button, #save-rooms, #threshold").all():
        assert min(control.bounding_box()["height"], control.bounding_box()["width"]) >= 44
    dot = reading.page.locator("#impulse .point").first
    dot.scroll_into_view_if_needed()
    reading.page.touchscreen.tap(*reading.box("#impulse .point").reshape(2, 2).mean(axis=0))
    reading.page.wait_for_timeout(600)
    reading.page.evaluate("document.getElementById('impulse').emit('plotly_unhover')")
    assert reading.texts("#story strong")[0].startswith("Ray 1:")
