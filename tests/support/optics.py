"""Plane waves on layered slabs, after ITU-R P.2040, and the field of a ray in three dimensions.

Time goes as exp(+jwt). Layers are (medium, thickness), and a medium is the (a, b, c, d) of Table 3.
"""

import numpy as np

C = 299_792_458.0

MEDIA = {
    "air": (1.0, 0.0, 0.0, 0.0),
    "brick": (3.91, 0.0, 0.0238, 0.16),
    "chipboard": (2.58, 0.0, 0.0217, 0.78),
    "concrete": (5.24, 0.0, 0.0462, 0.7822),
    "glass": (6.31, 0.0, 0.0036, 1.3394),
    "medium_dry_ground": (15.0, -0.1, 0.035, 1.63),
    "metal": (1.0, 0.0, 1e7, 0.0),
    "plasterboard": (2.73, 0.0, 0.0085, 0.9395),
    "wood": (1.99, 0.0, 0.0047, 1.0718),
}


def wavenumber(frequencies):
    return 2 * np.pi * np.asarray(frequencies) / C


def free_space(distance, frequencies):
    k = wavenumber(frequencies)
    return np.exp(-1j * k * distance) / (2 * k * distance)


def permittivity(medium, frequencies):
    a, b, c, d = medium
    gigahertz = np.asarray(frequencies) / 1e9
    return a * gigahertz**b - 17.98j * c * gigahertz ** (d - 1)


def slab(layers, cosine, frequencies):
    """Reflection at the first face and transmission from face to face, each as (TE or TM, frequency).

    TM is the ratio of magnetic fields. A last layer of infinite thickness is a half-space.
    """
    k = wavenumber(frequencies)

    def admittance(medium):
        epsilon = permittivity(medium, frequencies)
        root = np.sqrt(epsilon - 1 + cosine**2)
        return np.array([root, root / epsilon]), root

    # Work back from the far side, where there is only an outgoing wave.
    beyond, reflection, transmission = admittance(MEDIA["air"])[0], 0.0, 1.0
    for medium, thickness in [*reversed(layers), (MEDIA["air"], 0.0)]:
        here, root = admittance(medium)
        fresnel = (here - beyond) / (here + beyond)
        across = np.exp(-1j * k * root * thickness) if np.isfinite(thickness) else 0.0
        transmission = transmission * (1 + fresnel) / (1 + fresnel * reflection) * across
        reflection = (fresnel + reflection) / (1 + fresnel * reflection) * across**2
        beyond = here
    return reflection, transmission


def unit(vector):
    vector = np.asarray(vector, float)
    return vector / np.sqrt(vector @ vector)


def cross(a, b):
    """numpy's takes twenty times as long for one pair."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def theta_and_phi(direction):
    """The fields of the "V" and "H" isotropic antennas, as (2, 3)."""
    phi = unit(cross([0.0, 0.0, 1.0], direction))
    return np.array([cross(phi, direction), phi])


def interaction(coefficients, normal, incoming, outgoing):
    """The (frequency, 3, 3) matrix that takes the incident electric field to the onward one."""
    across = unit(cross(incoming, normal))
    te = np.outer(across, across)
    tm = np.outer(cross(across, outgoing), cross(across, incoming))
    return coefficients[0][:, None, None] * te + coefficients[1][:, None, None] * tm


def reflect(layers, normal, incoming, frequencies, *, lead=0.0):
    """`lead` is how far the true face stands in front of the plane that the ray turns at."""
    cosine = abs(incoming @ normal)
    coefficients = slab(layers, cosine, frequencies)[0] * np.exp(2j * wavenumber(frequencies) * lead * cosine)
    return interaction(coefficients, normal, incoming, incoming - 2 * (incoming @ normal) * normal)


def transmit(layers, normal, direction, frequencies):
    """Relative to the air that the slab displaces, which the ray's whole length already counts."""
    cosine, thickness = abs(direction @ normal), sum(thickness for _, thickness in layers)
    displaced = np.exp(1j * wavenumber(frequencies) * thickness * cosine)
    return interaction(slab(layers, cosine, frequencies)[1] * displaced, normal, direction, direction)
