"""Scores and times the defaults on simulated stacks, beside a Gaussian filter and plain Richardson–Lucy.

    python benchmarks/stacks.py TOOL

The specimen is coils, hollow balls and spots, and shares no code with the network's training. Scores are on 32×192×192. The
filter's width and the plain iteration's steps are the best, chosen with the truth. Times are of whole commands on 64×512×512.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import ndimage

Array = npt.NDArray[Any]
GAIN, OFFSET, READ_NOISE = 2, 100, 3
OPTICS = "na=1.4,index=1.515,wavelength=520"
PSFS = {"confocal": f"confocal:{OPTICS},excitation=488,size=21,31,31", "widefield": f"widefield:{OPTICS},size=41,63,63"}


def specimen(shape: tuple[int, int, int], random: np.random.Generator) -> Array:
    scene, area = np.zeros(shape, np.float32), shape[1] * shape[2]

    def draw(points: Array, light: float) -> None:
        places = (points + random.uniform((6, 0, 0), np.subtract(shape, (6, 0, 0)))).round().astype(int)
        np.add.at(scene, tuple(places[((places >= 0) & (places < shape)).all(1)].T), light)

    turn = np.linspace(0, 12, 400)
    for _ in range(area // 1500):
        radius, slant = random.uniform(4, 20), random.normal(0, 3, 2)
        draw(
            np.stack([np.sin(turn / 3), radius * np.sin(turn), radius * np.cos(turn)], 1) + np.outer(turn, (0, *slant)),
            radius / 20,
        )
    for _ in range(area // 5000):
        directions = random.standard_normal((20000, 3))
        radius = random.uniform(6, 14)
        draw(radius * directions / np.linalg.norm(directions, axis=1, keepdims=True) * (0.4, 1, 1), radius**2 / 5000)
    for _ in range(area // 400):
        draw(np.zeros((1, 3)), random.uniform(4, 20))
    return np.asarray(ndimage.gaussian_filter(scene, (0.4, 0.9, 0.9)))


def main(tool: str, folder: Path) -> None:
    random = np.random.default_rng(0)

    def run(line: str, data: Array) -> tuple[Array, dict[str, Any], float]:
        np.save(folder / "in.npy", data.astype(np.float32))
        words = [tool, *line.split(), *"in.npy --axes ZYX --spacing 0.25,0.1,0.1 --json -o out.npy".split()]
        words += [] if line.startswith("degrade") else ["--device", "cpu"]
        began = time.perf_counter()
        record = json.loads(subprocess.run(words, cwd=folder, check=True, capture_output=True).stdout)
        return np.load(folder / "out.npy"), record, time.perf_counter() - began

    def measure(scene: Array, psf: str, photons: float) -> tuple[Array, Array, Array]:
        """The scene, its image and a camera's stack, all in counts."""
        image = run(f"degrade --psf {psf}", scene)[0].clip(0, None)
        scale = photons / image.max()
        counts = GAIN * random.poisson(scale * image) + OFFSET + READ_NOISE * random.standard_normal(image.shape)
        return GAIN * scale * scene + OFFSET, GAIN * scale * image + OFFSET, counts

    def gain(truth: Array, result: Array, others: list[Array]) -> float:
        return float(20 * np.log10(min(np.linalg.norm(other - truth) for other in others) / np.linalg.norm(result - truth)))

    small, large = specimen((32, 192, 192), random), specimen((64, 512, 512), random)
    sensor = f"--gain {GAIN} --offset {OFFSET} --read-noise {READ_NOISE}"
    for name, psf in PSFS.items():
        for photons in (20, 500):
            scene, image, y = measure(small, psf, photons)
            filtered = [ndimage.gaussian_filter(y, (a, b, b)) for a in (0.3, 0.6, 1, 1.5) for b in (0.5, 0.7, 1, 1.4, 2)]
            steps = (2, 3, 4, 6, 9, 13, 20, 30, 45, 67, 100)
            plain = [run(f"deconvolve --psf {psf} --method rl --iterations {n} {sensor}", y)[0] for n in steps]
            sharp, record, _ = run(f"deconvolve --psf {psf}", y)
            print(f"{name}, {photons} photons: denoise gains {gain(image, run('denoise', y)[0], filtered):.1f} dB, ", end="")
            print(f"and deconvolve by {record['method']} {gain(scene, sharp, plain):.1f} dB", flush=True)

        y = measure(large, psf, 200)[2]
        (_, _, plainly), (_, record, seconds) = run(f"deconvolve --psf {psf} --method rl", y), run(f"deconvolve --psf {psf}", y)
        print(f"{name}: rl takes {plainly:.1f} s, and the default, {record['method']}, {seconds / plainly:.2f} times that")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(sys.argv[1]).resolve()), Path(scratch))
