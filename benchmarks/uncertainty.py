"""Measures how well --uncertainty tells the true error, and prints the table of docs/uncertainty.md.

    python benchmarks/uncertainty.py TOOL [WORD] [--each]

Every case is simulated here, with a fixed seed, and restored by the tool with all its choices left automatic. WORD keeps the
cases whose name holds it, and --each adds a line for each scene.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import ndimage, signal
from skimage import color, io, transform

Array = npt.NDArray[Any]
Measure = Callable[[Array], tuple[Array, Array]]
DATA = Path(__file__).parent.parent / "data"
SIDE = 128
WIDEFIELD = "widefield:na=1.4,index=1.515,wavelength=520,size=15,31,31"
random = np.random.default_rng(0)


@dataclass
class Case:
    """A row of the table. Its measurement turns a scene into the truth and the data."""

    name: str
    command: str
    measure: Measure
    scenes: str = "grey"


def cells(shape: tuple[int, ...]) -> Array:
    """Filaments, puncta and a nucleus."""
    scene = np.zeros(shape)
    for _ in range(12):
        place, heading = random.random(len(shape)) * shape, random.uniform(0, 2 * np.pi)
        for _ in range(250):
            heading += random.uniform(-0.05, 0.05)
            place[-2:] += 0.4 * np.cos(heading), 0.4 * np.sin(heading)
            scene[tuple(place.astype(int) % shape)] += 1
    scene[tuple(random.integers(length, size=40) for length in shape)] += random.uniform(4, 16, 40)
    distances = sum((axis - length / 2) ** 2 for axis, length in zip(np.indices(shape), shape, strict=True))
    scene = ndimage.gaussian_filter(scene + 0.2 * (distances < (shape[-1] / 7) ** 2), 0.8)
    return np.asarray(4 + 250 * scene / scene.max())


def make_scenes() -> dict[str, dict[str, Array]]:
    """Values from 0 to 255."""
    corners = {"chelsea": (140, 270), "coffee": (200, 330), "astronaut": (330, 300), "camera": (130, 330), "text": (30, 300)}
    crops = {name: io.imread(DATA / f"{name}.png")[y : y + SIDE, x : x + SIDE] for name, (y, x) in corners.items()}
    grey = {name: 255 * color.rgb2gray(crop) if crop.ndim == 3 else crop.astype(float) for name, crop in crops.items()}
    return {
        "grey": {**grey, "cells": cells((SIDE, SIDE))},
        "colour": {name: crop.astype(float) for name, crop in crops.items() if crop.ndim == 3},
        "stacks": {f"cells {k}": cells((16, 64, 64)) for k in range(2)},
    }


def gaussian(sigma: float) -> Measure:
    return lambda x: (x, x + sigma * random.standard_normal(x.shape))


def camera(photons: float) -> Measure:
    """White is some photons, at a gain of 2 over an offset of 100."""

    def measure(x: Array) -> tuple[Array, Array]:
        light = x * photons / 255
        return 100 + 2 * light, 100 + 2 * random.poisson(light) + 1.5 * random.standard_normal(x.shape)

    return measure


def blurred(kernel: Array, noise: Measure) -> Measure:
    def measure(x: Array) -> tuple[Array, Array]:
        grown = np.pad(x, [(length // 2,) * 2 for length in kernel.shape], "symmetric")
        return noise(x)[0], noise(signal.fftconvolve(grown, kernel, "valid").clip(0))[1]

    return measure


def masked(missing: Array) -> Measure:
    return lambda x: (x, np.where(missing, np.nan, gaussian(2)(x)[1]))


def coarse(factor: int) -> Measure:
    return lambda x: (x, gaussian(1)(transform.downscale_local_mean(x, factor))[1])


def scanned(views: int, photons: float | None = None) -> Measure:
    """scikit-image's projector turns about sample n/2, so the side is made odd."""

    def measure(x: Array) -> tuple[Array, Array]:
        radii = np.hypot(*(np.indices((SIDE - 1, SIDE - 1)) - (SIDE - 2) / 2))
        body = x[1:, 1:] * np.clip(58 - radii, 0, 1) / 255 / 32
        sinogram = transform.radon(body, np.arange(views) * 180 / views).T
        return body, gaussian(0.015)(sinogram)[1] if photons is None else random.poisson(photons * np.exp(-sinogram))

    return measure


def coil_maps() -> Array:
    y, x = np.indices((SIDE, SIDE)) / (SIDE / 2) - 1
    angles = np.arange(8).reshape(-1, 1, 1) * np.pi / 4
    maps = np.exp(-((y - np.sin(angles)) ** 2) - (x - np.cos(angles)) ** 2 + 1j * (angles + y * np.cos(angles)))
    return np.asarray(maps / np.linalg.norm(maps, axis=0), np.complex64)


def encoded(x: Array) -> tuple[Array, Array]:
    """A third of the lines of k-space."""
    kspace = np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(coil_maps() * x, (1, 2)), norm="ortho"), (1, 2))
    kspace += 3 * (random.standard_normal(kspace.shape) + 1j * random.standard_normal(kspace.shape))
    lines = (random.random(SIDE) < 0.25) | (abs(np.arange(SIDE) - SIDE / 2) < 8)
    return x, kspace * lines[:, None]


def bell(*widths: float) -> Array:
    point = np.pad(np.ones((1,) * len(widths)), [(int(4 * width),) * 2 for width in widths])
    return np.asarray(ndimage.gaussian_filter(point, widths))


def make_cases(tool: str, folder: Path) -> list[Case]:
    subprocess.run([tool, "psf", WIDEFIELD, *"--spacing 0.25,0.08,0.08 --quiet -o lens.npy".split()], cwd=folder, check=True)
    kernels = {"narrow": bell(1, 1), "wide": bell(2, 2), "motion": np.eye(9) / 9, "stack": bell(1.5, 1, 1)}
    kernels["lens"] = np.load(folder / "lens.npy")
    for name, array in {**kernels, "maps": coil_maps(), "flat": np.full((1, SIDE - 1), 5000.0)}.items():
        np.save(folder / f"{name}.npy", array)

    def deconvolve(name: str, kernel: str, noise: Measure, more: str = "", scenes: str = "grey") -> Case:
        return Case(f"deconvolve, {name}", f"deconvolve --psf {kernel}.npy {more}", blurred(kernels[kernel], noise), scenes)

    holes = np.all(np.indices((SIDE, SIDE)) % 32 // 8 == 2, axis=0)
    scan = f"ct --center {SIDE // 2 - 1}"
    return [
        Case("denoise, σ 5", "denoise", gaussian(5)),
        Case("denoise, σ 25", "denoise", gaussian(25)),
        Case("denoise, σ 25, colour", "denoise --axes YXS", gaussian(25), "colour"),
        Case("denoise, σ 25, `tv`", "denoise --method tv", gaussian(25)),
        Case("denoise, σ 25, `tv`, λ 300", "denoise --method tv --lambda 300", gaussian(25)),
        Case("denoise, σ 50, `bm3d`", "denoise --method bm3d", gaussian(50)),
        Case("denoise, 10 photons", "denoise", camera(10)),
        Case("denoise, 200 photons", "denoise", camera(200)),
        Case("denoise, 20 photons, stacks", "denoise --axes ZYX", camera(20), "stacks"),
        deconvolve("width 1, σ 2", "narrow", gaussian(2)),
        deconvolve("width 2, σ 5", "wide", gaussian(5)),
        deconvolve("width 1, σ 2, `wiener`", "narrow", gaussian(2), "--method wiener"),
        deconvolve("motion, σ 5, `tv`", "motion", gaussian(5), "--method tv"),
        deconvolve("width 1, 50 photons", "narrow", camera(50)),
        deconvolve("width 2, 500 photons, `rl`", "wide", camera(500), "--method rl"),
        deconvolve("200 photons, stacks", "stack", camera(200), "--axes ZYX", "stacks"),
        deconvolve("200 photons, widefield stacks", "lens", camera(200), "--axes ZYX", "stacks"),
        Case("inpaint, half missing", "inpaint", masked(random.random((SIDE, SIDE)) < 0.5)),
        Case("inpaint, 8×8 holes, `tv`", "inpaint --method tv", masked(holes)),
        Case("upscale by 2", "upscale --factor 2", coarse(2)),
        Case("upscale by 4, `tv`", "upscale --factor 4 --method tv", coarse(4)),
        Case("ct, 180 views", scan, scanned(180)),
        Case("ct, 180 views, 5000 photons", f"{scan} --flat flat.npy --stripes off", scanned(180, 5000)),
        Case("ct, 30 views, `tv`", f"{scan} --method tv", scanned(30)),
        Case("mri, a third of the lines", "mri --maps maps.npy", encoded),
        Case("mri, a third of the lines, `sense`", "mri --maps maps.npy --method sense", encoded),
    ]


def score(truth: Array, result: Array, told: Array, is_colour: bool) -> list[float]:
    """The coverage, that where the truth has the most detail, the correlation, and the ratio of the root mean squares."""

    def smooth(values: Array) -> Array:
        return np.asarray(ndimage.gaussian_filter(values, (2, 2, 0) if is_colour else 2))

    miss = np.abs(result - truth)
    covered, detail = miss <= 2 * told, smooth(np.abs(truth - smooth(truth)))
    alike = np.corrcoef(smooth(miss).ravel(), smooth(told).ravel())[0, 1]
    size = np.linalg.norm(told) / np.linalg.norm(miss)
    return [100 * covered.mean(), 100 * covered[detail >= np.quantile(detail, 0.9)].mean(), alike, float(size)]


def run(tool: str, case: Case, scenes: dict[str, Array], folder: Path) -> Array:
    """The scores of each scene."""
    truths, names = [], [f"{k}.npy" for k in range(len(scenes))]
    for name, scene in zip(names, scenes.values(), strict=True):
        truth, data = case.measure(scene)
        truths.append(truth)
        np.save(folder / name, data.astype(np.complex64 if np.iscomplexobj(data) else np.float32))
    words = [tool, *case.command.split(), *names, *"--tune each --device cpu --uncertainty told.npy -o out/".split()]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return np.array(
        [
            score(truth, np.load(folder / "out" / name), np.load(folder / f"told-{name}.npy"), case.scenes == "colour")
            for name, truth in zip(names, truths, strict=True)
        ]
    )


def main(tool: str, word: str, shows_each: bool, folder: Path) -> None:
    scenes = make_scenes()
    print("| Case | Covered, % | In detail, % | Correlation | Size |\n|---|---|---|---|---|")
    for seed, case in enumerate(make_cases(tool, folder), start=1):
        if word not in case.name:
            continue
        random.bit_generator.state = np.random.default_rng(seed).bit_generator.state
        scores = run(tool, case, scenes[case.scenes], folder)
        spans = [
            f"{column.mean():.{digits}f} ({column.min():.{digits}f}–{column.max():.{digits}f})"
            for column, digits in zip(scores.T, (0, 0, 2, 2), strict=True)
        ]
        print(f"| {case.name} | {' | '.join(spans)} |", flush=True)
        if shows_each:
            for name, own in zip(scenes[case.scenes], scores, strict=True):
                print(f"| … {name} | {' | '.join(f'{value:.2f}' for value in own)} |")


if __name__ == "__main__":
    given = [word for word in sys.argv[1:] if word != "--each"]
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(given[0]).resolve()), "".join(given[1:]), "--each" in sys.argv, Path(scratch))
