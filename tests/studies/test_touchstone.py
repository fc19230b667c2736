"""One network, written in each way that Touchstone allows, against its scattering matrix."""

import numpy as np
import pytest

import raytrace as rt
from raytrace.studies.calibration.measurements import read_measurements
from raytrace.studies.calibration.touchstone import transmission_in

HERTZ = np.array([6e9, 6.5e9, 7e9])
S = np.array([[0.3 + 0.1j, 0.004j], [0.01 - 0.02j, -0.2j]]) * np.exp(-1j * HERTZ / 1e9)[:, None, None]
RECIPROCAL = np.where(np.tri(2, dtype=bool), S, S.swapaxes(1, 2))
BY_COLUMNS, BY_ROWS = ([0, 1, 0, 1], [0, 0, 1, 1]), ([0, 0, 1, 1], [0, 1, 0, 1])
NOISE = "7e9 1.2 0.3 40 0.2\n8e9 1.4 0.3 50 0.2\n"


def rows(matrices, order=BY_COLUMNS, form="RI", unit=1):
    values = matrices[:, *order]
    size = 20 * np.log10(abs(values)) if form == "DB" else abs(values)
    parts = (values.real, values.imag) if form == "RI" else (size, np.angle(values, deg=True))
    table = np.column_stack([HERTZ / unit, np.stack(parts, axis=-1).reshape(len(HERTZ), -1)])
    return "".join(" ".join(f"{each:.12g}" for each in row) + "\n" for row in table)


def second(body, keywords="", options="Hz S RI R 50", ports=2):
    return (
        f"[Version] 2.0\n# {options}\n[Number of Ports] {ports}\n[Number of Frequencies] 3\n{keywords}\n"
        f"[Network Data]\n{body}[End]\n"
    )


def circuit(kind, ohms):
    """From the ports' voltages and currents when each is driven in turn."""
    root = np.sqrt(ohms)[:, None]
    volts, amps = root * (np.eye(2) + S), (np.eye(2) - S) / root
    is_driven_by_current = np.array({"Z": [1, 1], "Y": [0, 0], "H": [1, 0], "G": [0, 1]}[kind], bool)[:, None]
    effects, causes = np.where(is_driven_by_current, volts, amps), np.where(is_driven_by_current, amps, volts)
    return effects @ np.linalg.inv(causes)


MODES = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
FOUR = np.full((3, 4, 4), 0.1 + 0j)
FOUR[:, :2, :2] = S
FILES = {
    "plain": "# Hz S RI R 50\n" + rows(S),
    "defaults": "#\n" + rows(S, form="MA", unit=1e9),
    "options in any order": "# db R 50 mhz\n" + rows(S, form="DB", unit=1e6),
    "decimal commas": ("# GHz S RI R 50.0\n" + rows(S, unit=1e9)).replace(".", ","),
    "noise from the last frequency": "# Hz S RI\n" + rows(S) + NOISE,
    "a frequency twice": "# Hz S RI\n" + rows(S) + rows(S).splitlines()[-1],
    "12_21": second(rows(S, BY_ROWS), "[Two-Port Data Order] 12_21"),
    "21_12": second(rows(S), "[Two-Port Data Order] 21_12 ! not 12_21"),
    "noise": second(rows(S) + "[Noise Data]\n" + NOISE, "[Number of Noise Frequencies] 2"),
    "information": second(rows(S), "[Begin Information]\n[Maker] 3\n[End Information]"),
    "wrapped": second(rows(S).replace(" ", "\n"), "[Reference]\n50\n50"),
    "ports swapped": second(rows(S[:, ::-1, ::-1]), "[Mixed-Mode Order] S2 S1"),
    "mixed mode": second(rows(MODES @ S @ MODES.T), "[Mixed-Mode Order] D1,2 C1,2"),
    "balanced antennas": second(
        rows(FOUR, np.indices((4, 4)).reshape(2, -1)), "[Mixed-Mode Order] D1,2 D3,4 C1,2 C3,4", ports=4
    ),
    **{
        f"{shape} {order}": second(
            rows(RECIPROCAL, indices(2)), f"[Two-Port Data Order] {order}\n[Matrix Format] {shape}"
        )
        for shape, indices in (("Upper", np.triu_indices), ("Lower", np.tril_indices))
        for order in ("12_21", "21_12")
    },
    **{f"normalised {kind}": f"# Hz {kind} RI R 75\n" + rows(circuit(kind, [1, 1])) for kind in "ZYHG"},
    **{
        f"{kind} in ohms": second(rows(circuit(kind, [50, 75])), "[Reference] 50 75", f"Hz {kind} RI")
        for kind in "ZYHG"
    },
}


@pytest.mark.parametrize("form", FILES)
def test_every_form_gives_the_same_transmission(form):
    frequencies, s21, _ = transmission_in(FILES[form])
    assert frequencies == pytest.approx(HERTZ)
    assert s21 == pytest.approx(S[:, 1, 0], rel=1e-7)


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.s2p", ends="! tx: 0, 0, 1.2\n! rx: 1.5, 2, 1.2\n"):
        (tmp_path / name).write_text(ends + text)
        return read_measurements(str(tmp_path), (6e9, 7e9))

    return read


def test_a_folder_names_what_it_leaves_and_assumes(read, tmp_path):
    (tmp_path / "match.s1p").write_text("")
    reading = read(FILES["Z in ohms"], "a.ts", "! tx (cm) = 0 0 120\n! rx: 1500, 2000, 1200 mm\n")
    assert reading.links.values[0, 0] == pytest.approx(10 * np.log10(0.01**2 + 0.02**2))
    assert np.hstack(reading.links[1:3])[0] == pytest.approx([0, 0, 1.2, 1.5, 2, 1.2])
    assert "50 and 75 ohms" in reading.notices[0]
    assert "match.s1p" in reading.notices[1]


def test_a_place_with_decimal_commas_is_not_misread(read):
    with pytest.raises(rt.InputError, match="does not say where"):
        read(FILES["plain"], ends="! tx: 0, 0, 1\n! rx: 1,5 2,0 1,2\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (second(rows(S).split("\n", 1)[1]), "2 of its 3 frequencies"),
        (FILES["plain"].rsplit(" ", 2)[0], "last frequency lacks"),
        (FILES["plain"] + rows(S), "must rise"),
        (second(rows(S), ports=3), "3 ports"),
        (second(rows(S), "[Mixed-Mode Order] D1,2 D1,2"), "each mode once"),
        (second(rows(S), "[Sparse Matrix Mapping]"), "sparse matrix mapping. is not known"),
        ("# Hz T RI\n" + rows(S), "unknown word 't'"),
        ("# Hz S RI R 0\n" + rows(S), "positive reference"),
        ("# Hz S RI\n6e9 1 0\n7e9 1 0\n8e9 1 0\n", "one port"),
    ],
)
def test_faults(read, text, words):
    with pytest.raises(rt.InputError, match=rf"a\.s2p cannot be read.*{words}"):
        read(text)
