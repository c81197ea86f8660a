"""Measures the quality of the automatic choices on photographs, through the tool.

    python benchmarks/quality.py TOOL TABLE PICTURE...

TABLE is denoisers, priors, weights or jpeg. Each grey picture is cut to at most 256×256, and the noise is seeded.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from skimage import io

Array = NDArray[np.float64]
RULES = ("sure", "gcv", "whiteness", "discrepancy", "held-out", "guess")


@dataclass
class Job:
    """A command, the pictures that it should find, and its inputs."""

    words: tuple[object, ...]
    truths: Sequence[Array]
    inputs: Sequence[Array]


def run(tool: str, job: Job, *options: object) -> tuple[Array, list[dict[str, float]]]:
    """The PSNR and the record of each picture."""
    with tempfile.TemporaryDirectory() as folder:
        names = [Path(folder, f"{k}.npy") for k in range(len(job.inputs))]
        for name, y in zip(names, job.inputs, strict=True):
            np.save(name, y.astype(np.float32))
        words = [tool, *job.words, *names, *options, "--tune", "each", "--json", "--quiet", "-o", f"{folder}/out/"]
        lines = subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True).stdout.splitlines()
        records = [json.loads(line) for line in lines]
        errors = [np.mean((np.load(record["output"]) - x) ** 2) for record, x in zip(records, job.truths, strict=True)]
    return 10 * np.log10(255**2 / np.array(errors)), records


def best(tool: str, job: Job) -> Array:
    """Each picture's PSNR by TV at its best weight, from a parabola through the best three of a grid with a ratio of 1.5."""
    middle = np.median([record["lambda"] for record in run(tool, job, "--method", "tv", "--lambda-rule", "guess")[1]])
    found: dict[int, Array] = {}
    wanted = [-1, 0, 1]
    while wanted:
        found.update({k: run(tool, job, "--method", "tv", "--lambda", middle * 1.5**k)[0] for k in wanted})
        grid = np.array([found[k] for k in sorted(found)])
        top = grid.argmax(0)
        wanted = [k for k, end in ((min(found) - 1, 0), (max(found) + 1, len(grid) - 1)) if end in top and abs(k) < 9]
    a, b, c = (grid[np.clip(top + k, 0, len(grid) - 1), np.arange(len(top))] for k in (-1, 0, 1))
    return np.asarray(b + np.where((a < b) & (c < b), (a - c) ** 2 / (8 * (2 * b - a - c) + 1e-12), 0))


def make(kind: str, level: float, truths: Sequence[Array]) -> Job:
    """The level is σ, or for Poisson noise the photons at white."""
    random = np.random.default_rng(0)

    def noisy(change: Callable[[Array], Array]) -> list[Array]:
        return [y + level * random.standard_normal(y.shape) for y in map(change, truths)]

    def blur(x: Array) -> Array:
        return np.asarray(ndimage.gaussian_filter(x, 1.5))

    if kind == "denoising":
        return Job(("denoise",), truths, noisy(lambda x: x))
    if kind == "deblurring":
        return Job(("deconvolve", "--psf", "gaussian:1.5"), truths, noisy(blur))
    if kind == "Poisson deblurring":
        counts = [255 / level * np.asarray(random.poisson(blur(x) * level / 255), np.float64) for x in truths]
        return Job(("deconvolve", "--psf", "gaussian:1.5", "--noise", "poisson", "--gain", 255 / level), truths, counts)
    if kind == "inpainting":
        return Job(("inpaint",), truths, noisy(lambda x: np.where(random.random(x.shape) < 0.5, x, np.nan)))
    return Job(("upscale", "--factor", 2), truths, noisy(lambda x: x.reshape(len(x) // 2, 2, -1, 2).mean((1, 3))))


def compressed(x: Array, seed: int) -> Array:
    """With noise of σ 12 that a Gaussian of one sample has correlated, as a JPEG of quality 75."""
    noise, file = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(x.shape), (1, 1, 0)[: x.ndim]), BytesIO()
    Image.fromarray((x + 12 * noise / noise.std()).round().clip(0, 255).astype(np.uint8)).save(file, "JPEG", quality=75)
    return np.asarray(Image.open(file), np.float64)


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tool")
    parser.add_argument("table", choices=["denoisers", "priors", "weights", "jpeg"])
    parser.add_argument("pictures", nargs="+")
    given = parser.parse_args()
    whole = [io.imread(name).astype(float) for name in given.pictures]
    truths = [x[:256, :256] for x in whole]

    if given.table == "denoisers":
        methods = ("tv", "wavelet", "nlm", "bm3d", "cnn")
        row("σ", *methods)
        for sigma in (15, 25, 50):
            job = make("denoising", sigma, whole)
            row(sigma, *(run(given.tool, job, "--method", method, "--sigma", sigma)[0].mean() for method in methods))
    elif given.table == "jpeg":
        job = Job(("denoise",), whole, [compressed(x, seed) for seed, x in enumerate(whole)])
        top = np.max([run(given.tool, job, "--correlated", "yes", "--sigma", 8 * 1.2**k)[0] for k in range(11)], 0)
        row("Picture", "No options", "At the best σ")
        for cells in zip(given.pictures, run(given.tool, job)[0], top, strict=True):
            row(*cells)
    elif given.table == "priors":
        row("Problem", "σ", "tv at its best weight", "wavelet", "pnp")
        for kind in ("deblurring", "inpainting", "upscaling"):
            for sigma in (2, 10):
                job = make(kind, sigma, truths)
                row(
                    kind,
                    sigma,
                    best(given.tool, job).mean(),
                    *(run(given.tool, job, "--method", m)[0].mean() for m in ("wavelet", "pnp")),
                )
    else:
        row("Problem", "Noise", *RULES)
        levels = {"denoising": (10, 35), "deblurring": (2, 10), "Poisson deblurring": (1000, 30), "inpainting": (5, 25)}
        for kind, level in ((kind, level) for kind, pair in levels.items() for level in pair):
            job = make(kind, level, truths)
            top = best(given.tool, job)
            losses = [top - run(given.tool, job, "--method", "tv", "--lambda-rule", rule)[0] for rule in RULES]
            row(kind, level, *(f"{loss.mean():.2f}, {loss.max():.2f}" for loss in losses))


if __name__ == "__main__":
    main()
