"""Analytic antennas, and their patterns written out in each format."""

import numpy as np

C = 299_792_458.0
VOLTS = np.sqrt(2 * 376.730313668 / (4 * np.pi))
"""Peak field times distance, for 1 W and a gain of 1."""
SWEEP = np.arange(3e9, 5.1e9, 0.5e9)
RANDOM = np.random.default_rng(1)
THETAS = np.r_[0, 0, 180, 180, 1e-3, 90, 90, np.degrees(np.arccos(RANDOM.uniform(-1, 1, 400)))]
PHIS = np.r_[0, 77, 0, 201, 13, -1e-6, 1e-6, RANDOM.uniform(0, 360, 400)]


def basis(theta, phi):
    (st, sp), (ct, cp) = (f(np.radians(np.broadcast_arrays(theta, phi))) for f in (np.sin, np.cos))
    return [
        np.stack(each, -1) for each in ([st * cp, st * sp, ct], [ct * cp, ct * sp, -st], [-sp, cp, 0 * sp])
    ]


def dipole(axis=(0, 0, 1), delay=0.0, at=(0, 0, 0), efficiency=1.0):
    """A function of frequency, theta and phi. A complex axis makes it circular."""

    def field(frequency, theta, phi):
        out, down, across = basis(theta, phi)
        moment = np.sqrt(1.5 * efficiency) * np.array(axis) / np.linalg.norm(axis)
        phase = np.exp(-2j * np.pi * frequency * (delay - out @ np.array(at) / C))
        return -np.stack([down @ moment, across @ moment], -1) * phase[..., None]

    return field


def huygens(ahead, electric):
    """Crossed electric and magnetic dipoles, with a gain of 3 along `ahead`."""

    def field(frequency, theta, phi):
        out, down, across = basis(theta, phi)
        vector = np.array(electric) - np.cross(out, np.cross(ahead, electric))
        return np.sqrt(0.75) * np.stack([(down * vector).sum(-1), (across * vector).sum(-1)], -1) + 0j

    return field


TILTED = dipole((1, 2j, 3), 0.3e-9, (0.01, -0.02, 0.005), 0.8)


def grid(thetas=None, phis=None, step=15):
    """With theta running fastest."""
    thetas = np.arange(0, 181, step) if thetas is None else thetas
    return [each.ravel() for each in np.meshgrid(thetas, np.arange(0, 361, step) if phis is None else phis)]


def lines(*columns, gap=" "):
    return "".join(gap.join(f"{each:.8e}" for each in row) + "\n" for row in np.column_stack(columns))


def decibels(field):
    return 10 * np.log10(np.maximum(np.abs(field) ** 2, 1e-30))


def total_db(field):
    return decibels(np.linalg.norm(field, axis=-1))


def ffd(antenna, frequencies=SWEEP, thetas=(0, 180, 13), phis=(0, 360, 25), gap=" "):
    phi, theta = grid(np.linspace(*phis), np.linspace(*thetas))
    text = "".join(gap.join(map(str, each)) + "\n" for each in (thetas, phis))
    if frequencies is None:
        return text + lines((VOLTS * antenna(0, theta, phi)).view(float), gap=gap)
    return (text + f"Frequencies {len(frequencies)}\n") + "".join(
        f"Frequency {each:e}\n" + lines((VOLTS * antenna(each, theta, phi)).view(float), gap=gap)
        for each in frequencies
    )


def ffs(antenna, frequencies=SWEEP, powers=(0.4, 0.45, 0.5)):
    theta, phi = grid()
    text = (
        f"// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n// #Frequencies\n"
        f"{len(frequencies)} \n\n// Position\n0 0 0 \n\n// zAxis\n0 0 1 \n\n// xAxis\n1 0 0 \n\n"
        "// Radiated/Accepted/Stimulated Power , Frequency \n"
    )
    text += "".join(lines([*powers, each]) + "\n" for each in frequencies)
    return text + "".join(
        "\n// >> Total #phi samples, total #theta samples\n25 13\n\n"
        "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n"
        + lines(phi, theta, (VOLTS * np.sqrt(0.5) * antenna(each, theta, phi)).view(float))
        for each in frequencies
    )


def ffe(antenna, frequencies=SWEEP, kind="Gain", angles=None, extra="", name="Port1", request="Far"):
    theta, phi = angles or grid()
    parts = [f"{kind}({each})" for each in ("Theta", "Phi", "Total")]
    names = " ".join(
        f'"{each}"' for each in ("Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)", *parts)
    )
    text = "##File Type: Far field\n##File Format: 8\n** File exported by a test\n\n"
    for each in frequencies:
        field = antenna(each, theta, phi)
        text += (
            f"#Configuration Name: {name}\n#Request Name: {request}\n#Frequency: {each:E}\n"
            f"#Coordinate System: Spherical\n#No. of Theta Samples: {len(set(theta))}\n"
            f"#No. of Phi Samples: {len(set(phi))}\n#Result Type: {kind}\n{extra}#No. of Header Lines: 1\n"
            f"# {names}\n"
        )
        text += lines(theta, phi, (field * each / 1e10).view(float), decibels(field), total_db(field)) + "\n"
    return text


def nec(antenna, frequencies=SWEEP, cards=None, distance=None, volts=1.0):
    """Laid out as the Fortran programs do."""
    cards = cards or [grid()]
    text = (
        "NUMERICAL ELECTROMAGNETICS CODE\n"
        f" ***** DATA CARD NO.  1   FR   0 {len(frequencies):4}    0    0\n"
        f" ***** DATA CARD NO.  2   RP   0 {len(set(cards[0][0])):4} {len(set(cards[0][1])):4} 1000\n"
    )
    for each in frequencies:
        text += f"\n   FREQUENCY= {each / 1e6:.4E} MHZ\n\n - - - ANTENNA INPUT PARAMETERS - - -\n  TAG SEG.\n"
        text += f"     1     6 {volts:.5E} 0.00000E+00\n\n - - - POWER BUDGET - - -\n"
        for theta, phi in cards:
            text += "\n  - - - RADIATION PATTERNS - - -\n"
            travelled = -(360 * each * (distance or 0) / C % 360)
            if distance:
                text += f"RANGE= {distance:E} METERS\n"
                text += f"EXP(-JKR)/R= {1 / distance:.5E} AT PHASE{travelled:7.2f} DEGREES\n"
            text += "\n - - ANGLES - -   - POWER GAINS -\n"
            text += " THETA PHI VERT. HOR. TOTAL\n DEGREES DEGREES DB DB DB\n"
            fields = antenna(each, theta, phi)
            gains = np.column_stack([decibels(fields), total_db(fields)])
            for *angles, gain, field in zip(
                theta, phi, np.where(gains < -200, -999.99, gains), fields, strict=True
            ):
                text += "{:8.2f}{:9.2f}   {:7.2f}{:7.2f}{:7.2f}     .00000     .00".format(*angles, *gain)
                text += "  LINEAR" if gain[2] > -999 else " " * 8
                text += (
                    "".join(f"{abs(part):15.5E}{np.angle(part, True) + travelled:9.2f}" for part in field)
                    + "\n"
                )
            text += (
                "\n   AVERAGE POWER GAIN= 9.99E-01   SOLID ANGLE USED IN AVERAGING=( 4.0000)*PI STERADIANS.\n"
            )
    return text + "\n ***** DATA CARD NO.  3   EN   0    0    0    0\n"


def polar(field):
    return (
        decibels(field[:, 0]),
        np.angle(field[:, 0], True),
        decibels(field[:, 1]),
        np.angle(field[:, 1], True),
    )


def csv(antenna, frequencies=SWEEP, angles=None):
    theta, phi = angles or grid()
    text = "frequency_ghz,theta_deg,phi_deg,gain_theta_dbi,phase_theta_deg,gain_phi_dbi,phase_phi_deg\n"
    return text + "".join(
        lines(0 * theta + each / 1e9, theta, phi, *polar(antenna(each, theta, phi)), gap=",")
        for each in frequencies
    )


def hfss_report(antenna, frequencies=SWEEP):
    theta, phi = grid(phis=np.arange(-180, 181, 15))
    parts = ",".join(f'"{part}(rE{each}) [mV]"' for each in ("Theta", "Phi") for part in ("re", "im"))
    return f'"Freq [GHz]","Phi [deg]","Theta [deg]",{parts}\n' + "".join(
        lines(
            0 * theta + each / 1e9, phi, theta, (1e3 * VOLTS * antenna(each, theta, phi)).view(float), gap=","
        )
        for each in frequencies
    )


def cst_table(antenna):
    theta, phi = grid(phis=np.arange(0, 360, 15))
    field = antenna(4e9, theta, phi)
    return (
        "Theta [deg.]  Phi   [deg.]  Abs(Grlz)[dBi   ]   Abs(Theta)[dBi   ]  Phase(Theta)[deg.]  "
        f"Abs(Phi  )[dBi   ]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n{'-' * 99}\n"
    ) + lines(theta, phi, total_db(field), *polar(field), 0 * theta + 40)


def msi(header="FREQUENCY 3500\nGAIN 15 dBi\n", turn=20, tilt=6, sign=1):
    """Parabolas in decibels, each cut through the beam."""
    angles = np.arange(360)
    cuts = [
        "".join(
            f"{a} {sign * min(12 * (((a - middle + 180) % 360 - 180) / width) ** 2, 30):.3f}\n"
            for a in angles
        )
        for middle, width in ((turn, 65), (tilt, 10))
    ]
    return f"NAME Panel\n{header}HORIZONTAL 360\n{cuts[0]}VERTICAL 360\n{cuts[1]}"


WRITERS = {"a.ffs": ffs, "a.ffd": ffd, "a.ffe": ffe, "a.out": nec, "a.csv": csv, "hfss.csv": hfss_report}


def error(loaded, antenna, frequencies=(3e9, 3.2e9, 4.25e9, 5e9), theta=THETAS, phi=PHIS):
    """The worst difference in the field, whose square is the gain."""
    exact = np.stack([antenna(each, theta, phi) for each in frequencies], axis=1)
    got = loaded.field(frequencies, phi, 90 - theta)
    return np.abs(got - exact).max()


def notes(antenna):
    return " ".join(antenna.notes)
