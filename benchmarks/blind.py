"""Times `deconvolve --psf auto` on a shaken photograph of 12 megapixels, and scores it.

    python benchmarks/blind.py TOOL [OPTION...]

The scene is a mosaic of the colour photographs in data/, at twice their size. It is blurred in linear light by a bent path of
60 pixels, gets a camera's noise, and is saved as a JPEG. The PSNR is taken in the middle, at the best whole shift.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from PIL import Image
from scipy import ndimage, signal
from skimage import io

Array = npt.NDArray[Any]
LENGTH = 60


def decode(values: Array) -> Array:
    return np.where(values < 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def encode(light: Array) -> Array:
    light = light.clip(0, 1)
    return np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def mosaic(random: np.random.Generator) -> Array:
    folder = Path(__file__).parent.parent / "data"
    pictures = [io.imread(folder / f"{name}.png")[:300, :400, :3] / 255 for name in ("astronaut", "coffee", "chelsea")]
    larger = [ndimage.zoom(picture, (2, 2, 1), order=3).clip(0, 1).astype(np.float32) for picture in pictures]

    def piece() -> Array:
        return np.asarray(larger[random.integers(3)][:: random.choice((-1, 1)), :: random.choice((-1, 1))])

    return np.concatenate([np.concatenate([piece() for _ in range(5)], axis=1) for _ in range(5)])


def shake() -> Array:
    along = np.linspace(-1, 1, 2000)
    rows, columns = LENGTH * (along**2 / 3 + along**3 / 8 - 1 / 9), LENGTH * along / 2
    edges = np.arange(-LENGTH, LENGTH + 2) - 0.5
    kernel = ndimage.gaussian_filter(np.histogram2d(rows, columns, [edges, edges])[0], 0.7)
    return np.asarray(kernel / kernel.sum(), np.float32)


def psnr(truth: Array, picture: Array) -> float:
    middle = truth[1000:2000, 1500:2500]
    misses = (
        np.mean((picture[1000 + i : 2000 + i, 1500 + j : 2500 + j] - middle) ** 2) for i in range(-6, 7) for j in range(-6, 7)
    )
    return float(-10 * np.log10(min(misses)))


def main(tool: str, options: list[str], folder: Path) -> None:
    random = np.random.default_rng(0)
    scene = mosaic(random)
    light = signal.fftconvolve(decode(scene), shake()[..., None], "same", axes=(0, 1)).clip(0, None)
    light += np.sqrt(1e-4 * light + 1e-6) * random.standard_normal(light.shape, np.float32)
    Image.fromarray(np.round(255 * encode(light)).astype(np.uint8)).save(folder / "in.jpg", quality=92)

    began = time.perf_counter()
    words = [tool, "deconvolve", "in.jpg", "--psf", "auto", "--device", "cpu", *options, "-o", "out.png"]
    # A fork would start with this process's memory as its peak, so the peak is read from the tool's own status.
    process, peak = subprocess.Popen(words, cwd=folder), 0
    while process.poll() is None:
        lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
        peak = max([peak, *(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))])
        time.sleep(0.05)
    seconds = time.perf_counter() - began

    before, after = (psnr(scene, io.imread(folder / name).astype(np.float32) / 255) for name in ("in.jpg", "out.png"))
    print(f"{seconds:.0f} s, {peak * 1024 / 1e9:.2f} GB, from {before:.2f} to {after:.2f} dB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(os.path.abspath(sys.argv[1]), sys.argv[2:], Path(scratch))
