"""Prints the expected values of AberrationTests.MatchesScipy, by summing plane waves over the whole pupil.

It uses no Bessel function and no harmonic, and follows each of three dipoles through the interface in Cartesian components.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

Values = NDArray[np.float64]
Waves = NDArray[np.complex128]

NA, IMMERSION, EMISSION, VOXEL = 1.4, 1.515, 0.52, (0.2, 0.09, 0.07)
PLACES = [(0, 0, 0), (0, 0, 1), (0, -2, 0), (1, 1, -2), (-1, 0, 0), (3, 1, 2), (-3, -2, -1)]
TURNS = 64


@dataclass
class Case:
    is_vectorial: bool = False
    sample: float = IMMERSION
    depth: float = 0
    spherical: tuple[float, float] = (0, 0)
    coma: tuple[float, float] = (0, 0)
    astigmatism: tuple[float, float] = (0, 0)
    trefoil: tuple[float, float] = (0, 0)
    excitation: float | None = None


def gauss(count: int, start: float, end: float) -> tuple[Values, Values]:
    nodes, weights = special.roots_legendre(count)
    return start + (nodes + 1) * (end - start) / 2, weights * (end - start) / 2


def pupil(case: Case, wavelength: float, is_round: bool = False) -> tuple[Values, Values, Waves]:
    """The q and the direction of each plane wave, and its amplitude in each component of the field."""
    edge = case.sample if case.sample < NA else 0.7 * NA
    radii, weights = np.concatenate([gauss(120, 0, edge), gauss(120, edge, NA)], axis=1)
    q, weight = np.repeat(radii, TURNS), np.repeat(weights * radii, TURNS)
    angle, r = np.tile(np.arange(TURNS) * 2 * np.pi / TURNS, len(radii)), q / NA
    waves = case.spherical[0] * 5**0.5 * special.eval_legendre(2, 2 * r**2 - 1)
    waves += case.spherical[1] * 7**0.5 * special.eval_legendre(3, 2 * r**2 - 1)
    if not is_round:
        waves += case.coma[0] * 8**0.5 * (3 * r**3 - 2 * r) * np.cos(angle - np.radians(case.coma[1]))
        waves += case.astigmatism[0] * 6**0.5 * r**2 * np.cos(2 * (angle - np.radians(case.astigmatism[1])))
        waves += case.trefoil[0] * 8**0.5 * r**3 * np.cos(3 * (angle - np.radians(case.trefoil[1])))
    inner, outer = np.sqrt(1 - (q / case.sample) ** 2 + 0j), np.sqrt(1 - (q / IMMERSION) ** 2)
    scalar = weight * np.exp(2j * np.pi / wavelength * (EMISSION * waves + case.depth * case.sample * inner))
    if not case.is_vectorial:
        return q, angle, scalar[None]

    cos, sin = np.cos(angle), np.sin(angle)
    s = 2 * IMMERSION * outer / (IMMERSION * outer + case.sample * inner) * np.array([-sin, cos, 0 * q])
    p = 2 * IMMERSION * outer / (case.sample * outer + IMMERSION * inner) * np.array([inner * cos, inner * sin, -q / case.sample])
    return q, angle, np.concatenate([p * cos - s * sin, p * sin + s * cos]) * scalar / np.sqrt(outer)


def intensity(waves: tuple[Values, Values, Waves], wavelength: float, z: float, points: Waves, offsets: Waves) -> Values:
    """At each point plus each offset, which are x + iy with y upwards."""
    q, angle, components = waves
    k, across = 2 * np.pi / wavelength, q * np.exp(-1j * angle)
    first, second = (np.exp(-1j * k * np.outer(places, across).real) for places in (points, offsets))
    along = np.exp(-1j * k * z * np.sqrt(IMMERSION**2 - q**2))
    return np.array(sum(abs((first * component * along) @ second.T) ** 2 for component in components), np.float64)


def ratios(case: Case) -> str:
    centre, plain = np.zeros(1, np.complex128), pupil(case, EMISSION, is_round=True)

    def dimness(z: float) -> float:
        return -float(intensity(plain, EMISSION, z, centre, centre)[0, 0])

    rough = min(np.arange(-1.5, 5, 0.1), key=dimness)
    focus = optimize.minimize_scalar(dimness, bounds=(rough - 0.1, rough + 0.1)).x
    rings, widths = gauss(7, 0, 0.61 * EMISSION / NA)
    pinhole, areas = np.outer(rings, np.exp(2j * np.pi * np.arange(16) / 16)).ravel(), np.repeat(rings * widths, 16)
    emitted, lit = pupil(case, EMISSION), pupil(case, case.excitation or EMISSION)
    nodes, weights = gauss(4, -0.5, 0.5)
    voxels = []
    for place in PLACES:
        heights, y, x = [(i + nodes) * size for i, size in zip(place, VOXEL, strict=True)]
        points, planes = (x - 1j * y[:, None]).ravel(), []
        for z in focus + heights:
            values = intensity(lit, case.excitation or EMISSION, z, points, centre)[:, 0]
            planes.append(values * (intensity(emitted, EMISSION, z, points, pinhole) @ areas) if case.excitation else values)
        voxels.append(weights @ np.array(planes) @ np.outer(weights, weights).ravel())
    return ", ".join(f"{value / voxels[0]:.5f}" for value in voxels[1:])


for each in [
    Case(spherical=(0.1, -0.03)),
    Case(spherical=(-0.05, 0), coma=(0.08, 30), astigmatism=(0.06, -20), trefoil=(0.05, 50)),
    Case(is_vectorial=True),
    Case(is_vectorial=True, sample=1.33),
    Case(is_vectorial=True, sample=1.33, depth=2, coma=(0.07, 110), astigmatism=(-0.05, 10)),
    Case(is_vectorial=True, coma=(0.06, -60), trefoil=(0.04, 0), excitation=0.488),
]:
    print(ratios(each))
