"""The ways to write a flag's value."""

import dataclasses

import pytest

import raytrace as rt
from raytrace.plan.files import bundled_plans
from raytrace.studies.inputs import antennas, notation
from raytrace.studies.inputs.antennas import antenna_text


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("3.1-10.6GHz", (3.1e9, 10.6e9)),
        ("3.1e9-10.6e9", (3.1e9, 10.6e9)),
        ("3.1e+09-1.06e+10Hz", (3.1e9, 10.6e9)),
        ("3100-4800MHz", (3.1e9, 4.8e9)),
        ("6.5GHz", (6.5e9, 6.5e9)),
        ("960MHz-4.1GHz", (960e6, 4.1e9)),
        ("3.1 \N{EN DASH} 4.8 ghz", (3.1e9, 4.8e9)),
    ],
)
def test_bands(text, band):
    assert notation.band(text) == band


@pytest.mark.parametrize("text", ["-1,2.5,3", "(-1, 2.5, 3)", "[-1,2.5,3e0]", "\N{MINUS SIGN}1,2.5,3"])
def test_points(text):
    assert notation.point(text) == (-1, 2.5, 3)


@pytest.mark.parametrize(
    "antenna",
    [
        *(
            rt.Isotropic("V"),
            rt.Isotropic("LHCP"),
            rt.Dipole(),
            rt.Dipole((-1, 0, 0)),
            rt.Dipole(length=0.02),
        ),
        *(
            rt.Dipole((0, 1, 0), 0.02),
            rt.Biconical(0.03, 30),
            rt.Horn(12.5, "RHCP").pointed(-90, 20, 5),
            rt.Aperture(0.2, "H"),
        ),
    ],
)
def test_an_antenna_is_recorded_as_it_is_typed(antenna):
    assert antennas.antenna(antenna_text(antenna)) == antenna


@pytest.mark.parametrize("command", ["coverage", "link"])
def test_help_names_every_setting_and_bundled_plan(raytrace, command):
    outcome = raytrace(f"{command} --help")
    assert outcome.status == 0
    for field in dataclasses.fields(rt.Settings):
        assert f"--{field.name.replace('_', '-')} " in outcome.out
    assert all(name in outcome.out for name in bundled_plans())
