"""A coverage map is the links to its cells' centres."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.scenes import rectangle, room, wall

import raytrace as rt

SETTINGS = rt.Settings(
    max_reflections=3, max_diffractions=1, max_reflections_if_diffracted=1, dynamic_range_db=25
)
LAYERS = ["path_loss_db", "local_mean_loss_db", "first_path_delay_ns", "rms_delay_spread_ns"]
TX = [1.13, 0.87, 1.9]

FLAT = room(
    7.3,
    4.1,
    walls=[
        wall([[3, 0], [3.2, 4.1]], "concrete", 0.3, openings=[rt.Opening(at=2.9, width=0.8, z=(0, 2.1))]),
        wall([[5.2, 1], [5.2, 4.1]], "metal", 0.01),
        wall([[0, 2.3], [1.9, 2.3]], "stud_partition", None),
    ],
)


def centres(cells):
    x, y = np.meshgrid(cells.x, cells.y)
    return np.stack([x, y, np.full_like(x, cells.height)], axis=-1)


@pytest.mark.parametrize(
    ("band", "walls", "antennas"),
    [
        ((3.1e9, 10.6e9), "solid", {}),
        ((3.1e9, 10.6e9), "sheet", {}),
        ((1e9, 10.6e9), "solid", {}),
        ((6.24e9, 6.74e9), "solid", {"tx_antenna": rt.Dipole((1, 1, 1)), "rx_antenna": rt.Isotropic("H")}),
        ((2.4e9, 2.4e9), "solid", {}),
    ],
    ids=["wide", "sheets", "widest", "one channel with antennas", "one frequency"],
)
def test_cells_equal_links(band, walls, antennas, record_property):
    settings = replace(SETTINGS, walls=walls)
    cells = rt.coverage(FLAT, TX, band, height=1.1, spacing=0.7, settings=settings, **antennas)
    in_air = ~np.isnan(cells.path_loss_db.values)
    channel = rt.trace(FLAT, TX, centres(cells)[in_air], band, settings).channel(**antennas)
    assert in_air.sum() >= 50
    assert np.ptp(channel.local_mean_loss_db) > 35
    path_loss, local_mean, first_path, spread = (cells[name].values[in_air] for name in LAYERS)
    record_property("worst_cell_db", float(np.abs(path_loss - channel.path_loss_db).max()))
    np.testing.assert_allclose(path_loss, channel.path_loss_db, rtol=0, atol=0.2)
    np.testing.assert_allclose(local_mean, channel.local_mean_loss_db, rtol=0, atol=0.2)
    np.testing.assert_allclose(first_path, channel.first_path_delay * 1e9, rtol=1e-9)
    np.testing.assert_allclose(spread, channel.rms_delay_spread * 1e9, rtol=0.03)


def test_the_grid_is_centred_and_covers_the_plan():
    cells = rt.coverage(FLAT, TX, spacing=1.0, settings=rt.Settings(max_reflections=0, max_diffractions=0))
    assert cells.path_loss_db.dims == ("y", "x")
    np.testing.assert_allclose(cells.x, 3.65 + np.arange(-3.5, 4))
    np.testing.assert_allclose(cells.y, 2.05 + np.arange(-2, 3))


def test_cells_in_solids_are_masked_and_cells_without_rays_are_infinite():
    plan = rt.Plan(
        objects=[
            rt.Object(outline=rectangle(1, 0, 2, 1), z=(0, 3), material="concrete"),
            rt.Object(outline=rectangle(3, 0, 4, 1), z=(0, 3), material="metal", thickness=0.001),
            rt.Object(outline=rectangle(5, 0, 6, 1), z=(0, 3), material="wood", thickness=0.02),
        ]
    )
    row = rt.coverage(plan, [3.1, 4, 1], spacing=1, area=(0, 0, 6, 1), settings=SETTINGS).isel(y=0)
    for name in LAYERS[:2]:
        assert np.isnan(row[name].values).tolist() == [False, True, False, False, False, False]
        assert np.isposinf(row[name].values).tolist() == [False, False, False, True, False, False]
    for name in LAYERS[2:]:
        assert np.isnan(row[name].values).tolist() == [False, True, False, True, False, False]
    assert row.best_server.values.tolist() == [0, -1, 0, -1, 0, 0]


@pytest.mark.parametrize("gap", [0.0, 1e-4, 0.01])
def test_no_cell_has_gain_even_at_the_transmitter(gap):
    cells = rt.coverage(
        room(material="metal"), [2.5 + gap, 1.5, 1.2], (1e9, 1e9), spacing=1, settings=SETTINGS
    )
    assert (cells.path_loss_db.values >= 0).all()
    assert (cells.local_mean_loss_db.values >= 0).all()
    assert cells.path_loss_db.sel(x=2.5, y=1.5) < 3


def test_each_cell_shows_its_best_server():
    points = [TX, [6.4, 3.1, 2.2], [4.2, 0.6, 0.5]]
    named = [rt.Transmitter(name=name, position=point) for name, point in zip("abc", points, strict=True)]
    keywords = {
        "band": (6e9, 7e9),
        "spacing": 0.9,
        "settings": rt.Settings(max_reflections=2, max_diffractions=0),
    }
    together = rt.coverage(FLAT.model_copy(update={"transmitters": named}), **keywords)
    alone = [rt.coverage(FLAT, point, **keywords) for point in points]
    losses = np.array([each.path_loss_db for each in alone])
    is_served = np.isfinite(losses).any(axis=0)
    best = np.nan_to_num(losses, nan=np.inf).argmin(axis=0)

    assert together.transmitter.values.tolist() == ["a", "b", "c"]
    assert together.transmitter_z.values.tolist() == [1.9, 2.2, 0.5]
    assert set(best[is_served]) == {0, 1, 2}
    np.testing.assert_array_equal(together.best_server, np.where(is_served, best, -1))
    np.testing.assert_array_equal(together.transmitter_path_loss_db, losses)
    for name in LAYERS:
        np.testing.assert_array_equal(together[name], np.choose(best, [each[name].values for each in alone]))
    np.testing.assert_array_equal(
        rt.coverage(FLAT, np.array(points), **keywords).path_loss_db, together.path_loss_db
    )


def test_a_map_of_many_thousand_cells_has_each_in_its_place():
    cells = rt.coverage(
        rt.Plan(), [0.3, -0.2, 3], (5e9, 5e9), spacing=0.1, area=(-10, -9, 10, 9), settings=SETTINGS
    )
    distances = np.linalg.norm(centres(cells) - [0.3, -0.2, 3], axis=-1)
    assert distances.shape == (180, 200)
    np.testing.assert_allclose(
        cells.path_loss_db, 20 * np.log10(4 * np.pi * distances / 0.0599584916), atol=1e-3
    )


def test_a_map_records_how_it_was_made():
    cells = rt.coverage(rt.Plan(name="nowhere"), TX, (4e9, 5e9), height=0.8, spacing=2, settings=SETTINGS)
    assert rt.Settings(**json.loads(cells.attrs["settings"])) == SETTINGS
    recorded = [cells.attrs[key] for key in ("raytrace_version", "plan", "band", "height", "spacing")]
    assert recorded == [rt.__version__, "nowhere", [4e9, 5e9], 0.8, 2]
