"""What the header of a pattern file says is read however it is worded, or is named as unread."""

import re

import numpy as np
import pytest
from support.patterns import SWEEP, TILTED, cst_table, dipole, error, ffd, ffe, ffs, msi

import raytrace as rt

LOSSY = dipole(efficiency=0.25)
JOINT = r"// Radiated/Accepted/Stimulated Power , Frequency \n[^/]*"


@pytest.mark.parametrize(
    "heading", ["Number of Frequency Samples", "No. of frequencies", "# Frequency samples"]
)
def test_cst_counts_of_frequencies(load, heading):
    text = ffs(LOSSY, powers=(0.125, 0.25, 0.5)).replace("#Frequencies", heading)
    text = text.replace("Total #phi samples, total #theta samples", "Total number of phi And theta samples")
    assert error(load(text), LOSSY) < 1e-3


@pytest.mark.parametrize(
    "header",
    [
        "// Radiated Power\n0.125\n// Accepted Power\n0.25\n// Stimulated Power\n0.5\n// Frequency\n4e9\n",
        "// Frequency [GHz]\n4\n// Stimulated Power [mW]\n500\n// Radiated Power [mW]\n125\n",
        "// Radiated/Accepted/Stimulated Power\n0.125\n0.25\n0.5\n// Frequency\n4e9\n",
        "// Frequency, Stimulated/Accepted/Radiated Power\n4e9 0.5 0.25 0.125\n",
        "// Radiated Power: 0.125\n// Stimulated Power = 0.5 W\n// Frequency: 4000 MHz\n",
        "// Radiated Power/Accepted Power/Stimulated Power/Frequency [Hz], one line per entry, one block per"
        " frequency sample\n0.125\n0.25\n0.5\n4e9\n",
    ],
)
def test_cst_powers_under_any_headings(load, header):
    """A short dipole's 1.76 dBi, less 6.02 dB."""
    antenna = load(re.sub(JOINT, header, ffs(LOSSY, [4e9])))
    assert antenna.peak_gain_dbi == pytest.approx(10 * np.log10(1.5 / 4), abs=0.01)
    assert "single frequency, 4 GHz" in " ".join(antenna.notes)


def test_cst_powers_repeated_for_each_frequency(load):
    header = "".join(
        f"// Radiated Power\n0.125\n// Stimulated Power\n0.5\n// Frequency\n{f}\n" for f in SWEEP
    )
    antenna = load(re.sub(JOINT, header + "// Cable loss\n3\n", ffs(LOSSY)))
    assert error(antenna, LOSSY) < 1e-3
    assert "The numbers under '// Cable loss' are not read." in antenna.notes


def test_cst_columns_in_another_order(load):
    text = re.sub(r"(?m)^ *(\S+) +(\S+)((?: +[-+.\de]+){4} *)$", r"\2 \1\3", ffs(TILTED, powers=(0.5,) * 3))
    assert error(load(text.replace("Phi, Theta,", "Theta, Phi,")), TILTED) < 1e-3
    with pytest.raises(rt.InputError, match="real and imaginary"):
        load(text.replace("Re(", "Abs(").replace("Im(", "Phase("))


def test_a_cst_table_names_the_polarisations_that_it_leaves(load):
    text = cst_table(TILTED).replace("(Theta)", "(Left)").replace("(Phi  )", "(Right)")
    assert re.search(r"'Abs\(Left\).*'Phase\(Right\).* are not read", " ".join(load(text).notes))


def test_units_in_the_keys_of_feko_and_hfss(load):
    feko = ffe(dipole(), [4e9], "Directivity", extra="#Efficiency (%): 25\n")
    antenna = load(re.sub("#Frequency: .*", "#Frequency [GHz]: 4", feko))
    assert antenna.peak_gain_dbi == pytest.approx(10 * np.log10(1.5 / 4), abs=0.01)
    hfss = load(re.sub("Frequency .*", "Frequency (GHz) 4", ffd(dipole(), [4e9])))
    for each in antenna, hfss:
        assert "single frequency, 4 GHz" in " ".join(each.notes)


@pytest.mark.parametrize(
    "header",
    [
        "FREQUENCY 24000\nGAIN 12.85 dBd (15 dBi)\n",
        "FREQUENCY 24\nFREQUENCY_UNIT GHz\nGAIN_UNIT dBi\nGAIN 15\n",
        "FREQUENCY\n24000\nGAIN (dBi)\n15\n",
    ],
)
def test_msi_gains_and_frequencies(load, header):
    antenna = load(msi(header))
    assert antenna.peak_gain_dbi == pytest.approx(15, abs=0.01)
    assert "single frequency, 24 GHz" in " ".join(antenna.notes)


def test_msi_keys_that_are_not_applied_are_named(load):
    notes = " ".join(load(msi("GAIN 15 dBi\nMECHANICAL_TILT 4\nPOLARIZATION +/-45\n")).notes)
    assert "'MECHANICAL_TILT 4' is not applied" in notes
    assert "'+/-45' names no single one" in notes
