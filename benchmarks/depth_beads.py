"""Beads from 2 to 26 µm deep, oil into water: how compact they come out with one depth, and with a range of depths.

Usage: python benchmarks/depth_beads.py IMAGING

The stack shares nothing with the library's optics. Each bead's field is the Fourier transform of a square pupil, taken at its own
true depth for each position of the objective.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

APERTURE, OIL, WATER, WAVELENGTH = 1.3, 1.515, 1.333, 0.52
STEP, PIXEL, PLANES, SIDE = 0.3, 0.1, 128, 64
PUPIL = 384  # The transform's period, in pixels. It holds the whole cone of light.
DEPTHS = (2, 8, 14, 20, 26)
PLACES = ((16, 16), (48, 48), (16, 48), (48, 16), (32, 32))
PHOTONS, BACKGROUND = 2e6, 10

# A bead is brightest when the objective has moved about 1.21 times its depth, so the 38.1 µm of the stack reach this far.
LAST_DEPTH = 31.5

Array = NDArray[np.float64]


def bead(depth: float, row: int, column: int) -> Array:
    """The photons that one bead sends to each voxel. Each is the mean over 3×2×2 points."""
    across = np.fft.fftfreq(PUPIL, PIXEL) * WAVELENGTH
    squared = across[:, None] ** 2 + across[None] ** 2
    inside = squared <= APERTURE**2
    in_oil, in_water = (np.sqrt(np.maximum(index**2 - squared, 0)) for index in (OIL, WATER))
    rows, columns = (np.arange(SIDE) - row) % PUPIL, (np.arange(SIDE) - column) % PUPIL
    waves = 2j * np.pi / WAVELENGTH
    shifts = [np.exp(waves * PIXEL * (y * across[:, None] + x * across[None])) for y in (-0.25, 0.25) for x in (-0.25, 0.25)]
    stack = np.zeros((PLANES, SIDE, SIDE))
    for plane in range(PLANES):
        for within in (-1 / 3, 0, 1 / 3):
            pupil = inside * np.exp(waves * (depth * in_water - (plane + within) * STEP * in_oil))
            for shift in shifts:
                field = np.fft.ifft(np.fft.ifft(pupil * shift, axis=0)[rows], axis=1)[:, columns]
                stack[plane] += np.abs(field) ** 2
    return np.asarray(stack * PUPIL**2 / inside.sum() / 12 * PHOTONS / PLANES)


def compactness(stack: Array, plane: int, row: int, column: int) -> float:
    """The share of the light in 21×15×15 voxels about a bead that lies in the 3×3×3 about its brightest."""
    box = stack[max(plane - 10, 0) : plane + 11, row - 7 : row + 8, column - 7 : column + 8]
    peak = np.unravel_index(box.argmax(), box.shape)
    return float(box[tuple(slice(max(at - 1, 0), at + 2) for at in peak)].sum() / box.sum())


def main(imaging: str) -> None:
    beads = [bead(depth, *place) for depth, place in zip(DEPTHS, PLACES, strict=True)]
    planes = [int(one[:, row, column].argmax()) for one, (row, column) in zip(beads, PLACES, strict=True)]
    data = np.random.default_rng(1).poisson(sum(beads) + BACKGROUND).astype(np.float64)
    optics = f"widefield:na={APERTURE},index={OIL},sample-index={WATER},wavelength={1000 * WAVELENGTH},size=65,63,63"
    results = {"the data": data - BACKGROUND}
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "beads.npy"), Path(folder, "sharp.npy")
        np.save(source, data)
        for depth in ("2", "14", f"0..{LAST_DEPTH}"):
            options = f"--spacing {STEP},{PIXEL},{PIXEL} --background {BACKGROUND} --method rl --iterations 100"
            command = [imaging, "deconvolve", str(source), "--psf", f"{optics},depth={depth}", "-o", str(target)]
            subprocess.run([*command, *options.split()], check=True)
            results[f"depth={depth}"] = np.load(target)
            target.unlink()
    print("depths", DEPTHS, "brightest in planes", planes)
    for name, stack in results.items():
        print(f"{name:16}", *(f"{compactness(stack, plane, *at):.2f}" for plane, at in zip(planes, PLACES, strict=True)))


if __name__ == "__main__":
    main(sys.argv[1])
