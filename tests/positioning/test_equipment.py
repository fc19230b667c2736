"""A plan's transmitters with their own antennas, pointing and power, and the tables that list them."""

import math
import shutil

import numpy as np
import pytest

import raytrace as rt
from raytrace.studies.inputs.schedule import read_anchors
from raytrace.studies.link.study import study_link

BAND = rt.Pulse.hrp(5).band
FRIIS_DB = 20 * math.log10(4 * np.pi * 10 * math.sqrt(BAND[0] * BAND[1]) / 299_792_458.0)
BEAM = rt.Transmitter("beam", (0, 0, 1.2), antenna="horn:12", azimuth_deg=90, power_dbm=-30, mounting="Wall")
NORTH = {"area": (-0.5, 9.5, 0.5, 10.5), "spacing": 1}


def test_maps_links_and_reports_use_a_transmitters_own_equipment():
    plan, expected = rt.Plan(transmitters=[BEAM, (500, 0, 1.2)]), -30 + 12 - FRIIS_DB
    maps = rt.coverage(plan, band=BAND, **NORTH), rt.report(plan, channel=5, **NORTH).maps[0]
    for cells in maps:
        assert cells.received_power_dbm.item() == pytest.approx(expected, abs=0.02)
        np.testing.assert_allclose(cells.transmitter_power_dbm, [-30, -14.32], atol=0.01)
    (link,) = study_link(plan, rx=["0,10,1.2"], channel=5).to_dict()["receivers"]
    assert link["received_power_dbm"] == pytest.approx(expected, abs=0.02)


def test_what_a_caller_gives_comes_first_and_is_pointed_by_the_plan():
    plan = rt.Plan(transmitters=[BEAM])
    cells = rt.coverage(plan, band=BAND, tx_antenna=rt.Horn(9), radio=rt.Radio(power_dbm=-40), **NORTH)
    assert cells.received_power_dbm.item() == pytest.approx(-40 + 9 - FRIIS_DB, abs=0.02)
    away = rt.coverage(plan, band=BAND, tx_antenna=rt.Horn(9).pointed(-90), **NORTH)
    assert away.path_loss_db.item() > FRIIS_DB + 10


def test_a_study_that_takes_bare_points_says_so():
    with pytest.warns(UserWarning, match="leaves out the antennas"):
        rt.interference(rt.Plan(transmitters=[BEAM]), frequency=6.5e9, bandwidth=20e6, rx=(0, 10, 1.2))


def test_a_pattern_file_is_found_beside_its_plan_wherever_the_two_are_moved(tmp_path, monkeypatch):
    rows = [f"{theta},{phi},{6.5e9},3,-100" for theta in range(0, 181, 30) for phi in range(0, 360, 30)]
    (tmp_path / "job/patterns").mkdir(parents=True)
    heading = "theta_deg,phi_deg,frequency_hz,gain_theta_dbi,gain_phi_dbi"
    (tmp_path / "job/patterns/ours.csv").write_text("\n".join([heading, *rows]))
    (tmp_path / "job/plan.yaml").write_text(
        "transmitters: [{position: [0, 0, 1.2], antenna: patterns/ours.csv}]"
    )
    monkeypatch.chdir(tmp_path)
    rt.load_plan("job/plan.yaml").save("job/patterns/again.yaml")
    assert "antenna: ours.csv" in (tmp_path / "job/patterns/again.yaml").read_text()
    shutil.move("job", "moved")
    cells = rt.coverage(rt.load_plan("moved/patterns/again.yaml"), band=(6.5e9, 6.5e9), **NORTH)
    assert cells.path_loss_db.item() == pytest.approx(FRIIS_DB - 3, abs=0.1)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"mounting": "celing"}, "Did you mean 'ceiling'"),
        ({"elevation_deg": 120}, "elevation_deg"),
        ({"antenna": 7}, "does not name an antenna"),
        ({"antenna": "hron"}, "the antenna of transmitter 'a'.*horn"),
        ({"antenna": "absent.ffs"}, "absent.ffs"),
    ],
)
def test_bad_equipment_is_refused_by_name(keys, complaint):
    with pytest.raises(rt.InputError, match=complaint):
        rt.coverage(rt.Plan(transmitters=[{"name": "a", "position": (0, 0, 1), **keys}]), **NORTH)


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,z,antenna,azimuth_deg,power_dbm,mounting\nbeam,0,0,1.2,horn:12,90,-30,wall\n",
        "\ufeffAnchor;X (mm);Y (mm);Z (mm);Antenna;Azimuth (°);Power"
        " (dBm);Mount\r\nbeam;0;0;1200,0;horn:12;90;-30;Wall\r\n",
    ],
)
def test_a_table_of_anchors_reads_as_people_save_it(tmp_path, text):
    (tmp_path / "anchors.csv").write_text(text, encoding="utf-8", newline="")
    assert read_anchors(str(tmp_path / "anchors.csv")) == [BEAM]
