"""Writes the inputs of the fixtures into the current folder. It needs NumPy, SciPy and tifffile."""

from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

Array = NDArray[Any]
random = np.random.default_rng(1)


def save(job: str, **arrays: Array) -> None:
    Path(job).mkdir(exist_ok=True)
    for name, array in arrays.items():
        np.save(f"{job}/{name}.npy", array)


def scene(height: int, width: int, blur: float = 0) -> Array:
    """Patches of three grey levels."""
    field = gaussian_filter(random.normal(size=(height, width)), 3)
    patches = 40.0 + 70 * np.digitize(field / field.std(), [-0.5, 0.5])
    return np.asarray(gaussian_filter(patches, blur))


def noisy(clean: Array, sigma: float) -> Array:
    return np.asarray(np.clip(np.round(random.normal(clean, sigma)), 0, 255), np.uint8)


def counts(pictures: int, height: int, width: int) -> Array:
    """Blurred points of light on a dim background."""
    points = 5 + 3000.0 * (random.random((pictures, height, width)) < 0.02)
    return np.asarray(random.poisson(gaussian_filter(points, (0, 1, 1))), np.uint16)


def integrals(views: int, rows: int, bins: int, arc: float) -> Array:
    """Parallel projections of two discs, which change from row to row, about an axis that is off the detector's middle."""
    angles = np.radians(np.arange(views) * arc / views)[:, None, None]
    growth = 1 + 0.03 * np.arange(rows)[:, None]
    places = (np.arange(bins) - (bins - 1) / 2 - 0.4) / bins
    total = np.zeros((views, rows, bins))
    for x, y, radius in [(0.02, 0.0, 0.28), (0.1, -0.08, 0.1)]:
        distance = places - x * np.cos(angles) - y * np.sin(angles)
        total += 4 * np.sqrt(np.maximum((radius * growth) ** 2 - distance**2, 0))
    return total


def save_scan(job: str, rows: int) -> None:
    beam = random.uniform(1800, 2200, (rows, 24))
    scan = 100 + random.poisson(beam * np.exp(-integrals(30, rows, 24, 180)))
    flats = 100 + random.poisson(beam, (3, rows, 24))
    darks = random.poisson(100, (3, rows, 24))
    save(job, input=scan.astype(np.uint16), flats=flats.astype(np.uint16), darks=darks.astype(np.uint16))


def kspace(size: int) -> Array:
    """Two coils, with every other line missing outside the middle."""
    y, x = np.mgrid[:size, :size] / size - 0.5
    maps = np.stack([(1 + x) * np.exp(1j * y), (1 - x) * np.exp(-1j * x)])
    pictures = maps * scene(size, size) * (x**2 + y**2 < 0.18)
    spectra = np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(pictures, (1, 2)), norm="ortho"), (1, 2))
    spectra += random.normal(0, 2, spectra.shape) + 1j * random.normal(0, 2, spectra.shape)
    lines = np.arange(size)
    measured = (lines % 2 == 0) | (abs(lines - size // 2) <= 8)
    return np.asarray(spectra * measured[:, None], np.complex64)


save("solver", input=noisy(scene(20, 24, blur=1), 3))
save("search", input=noisy(scene(44, 48), 12))
save("stack", input=np.stack([noisy(scene(20, 24), sigma) for sigma in (6, 12, 18)]))
save("time-points", input=counts(3, 20, 24))
save("default-method", input=noisy(scene(20, 24, blur=1), 3))
save("inpaint", input=noisy(scene(20, 24), 3), known=(random.random((20, 24)) < 0.6).astype(np.uint8))
save("upscale", input=noisy(scene(10, 12, blur=0.5), 3))
save("mri", input=kspace(28))
save_scan("raw-scan", rows=3)
save("tiles-tv", input=noisy(scene(96, 160), 12))
save("tiles-network", input=noisy(scene(16, 300), 12))
save("tiles-rl", input=counts(2, 12, 200))
save("tiles-pnp", input=noisy(scene(8, 400, blur=1), 3))
save_scan("slabs-fbp", rows=8)
save_scan("slabs-tv", rows=8)
save("tool-cone", input=integrals(30, 6, 24, 360).astype(np.float32))
Path("tool-stack").mkdir(exist_ok=True)
channels = np.stack([noisy(scene(20, 24, blur=1), sigma) for sigma in (2, 4, 6)])
tifffile.imwrite("tool-stack/input.tif", channels, imagej=True, metadata={"axes": "CYX"})
