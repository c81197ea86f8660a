"""Compares a widefield PSF's coarse haze with the exact PSF, in memory, time and accuracy, and tiles with one piece.

    python benchmarks/haze.py TOOL [STACK]

STACK is a real stack that was taken with the optics below; only its memory and time are measured. The simulated ones are cut from
a larger specimen, so that light enters from every side. Memory is the whole process's peak, and time is that of all its threads.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from stacks import GAIN, OFFSET, READ_NOISE, Array, specimen

PSF = "widefield:na=1.45,index=1.512,wavelength=461"
SPACING = ["--spacing", "0.3,0.13,0.13"]
BEYOND = (6, 64, 64)

# A child's peak starts from its parent's, so the tool is started by a process that holds no arrays.
METER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_maxrss * (1 if sys.platform == "darwin" else 1024), used.ru_utime + used.ru_stime)"""


class Run(NamedTuple):
    result: Array
    summary: str


def deconvolve(tool: str, stack: Path, folder: Path, options: str) -> Run:
    words = [tool, "deconvolve", str(stack), "--axes", "ZYX", "--psf", PSF, *SPACING, *options.split()]
    words += ["--device", "cpu", "--json", "-o", str(folder / "out.npy")]
    done = subprocess.run([sys.executable, "-c", METER, *words], check=True, stdout=subprocess.PIPE, text=True)
    line, usage = done.stdout.splitlines()
    record, (peak, seconds) = json.loads(line), map(float, usage.split())
    work = f"{record['iterations']} steps of {record['method']} in {record.get('tiles', 1)} piece(s)"
    return Run(np.load(folder / "out.npy"), f"{work}, {peak / 1e6:.0f} MB, {seconds:.0f} s")


def simulate(tool: str, shape: tuple[int, int, int], photons: float, folder: Path) -> Array:
    """Writes a camera's stack of a nucleus among other things, and gives the scene in its counts."""
    random = np.random.default_rng(0)
    size = ",".join(str(min(2 * length - 1, 401)) for length in shape)
    subprocess.run([tool, "psf", f"{PSF},size={size}", *SPACING, "--quiet", "-o", folder / "psf.npy"], check=True)
    depth, height, width = (length + 2 * margin for length, margin in zip(shape, BEYOND, strict=True))
    z, y, x = np.ogrid[:depth, :height, :width]
    nucleus = ((z - depth / 2) / 10) ** 2 + ((y - height / 2) / 60) ** 2 + ((x - width / 2) / 35) ** 2 < 1
    grain = ndimage.gaussian_filter(random.standard_normal(nucleus.shape), (1, 2, 2))
    scene = (specimen((depth, height, width), random) + nucleus * (0.3 + 0.1 * grain / grain.std()).clip(0)).astype(np.float32)

    inside = tuple(slice(margin, -margin) for margin in BEYOND)
    image = signal.fftconvolve(scene, np.load(folder / "psf.npy"), "same")[inside].clip(0)
    scale = photons / image.max()
    counts = GAIN * random.poisson(scale * image) + OFFSET + READ_NOISE * random.standard_normal(shape)
    np.save(folder / "in.npy", counts.astype(np.float32))
    return np.asarray(GAIN * scale * scene[inside] + OFFSET)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=float))))


def psnr(truth: Array, result: Array) -> float:
    return float(20 * np.log10(np.ptp(truth) / rms(result - truth)))


def worst_seam(tiled: Array, whole: Array) -> float:
    """The largest step that tiles add between two rows or columns, over the usual step between neighbours."""
    across = [(np.moveaxis(np.diff(tiled - whole, axis=axis), axis, 0), rms(np.diff(whole, axis=axis))) for axis in (1, 2)]
    return max(max(map(rms, added)) / usual for added, usual in across)


def main(tool: str, real: Path | None, folder: Path) -> None:
    if real:
        for options in ("", "--haze exact"):
            print(f"real {options}: {deconvolve(tool, real, folder, options).summary}", flush=True)

    truth = simulate(tool, (40, 201, 101), 2000, folder)
    for options in ("", "--haze exact"):
        run = deconvolve(tool, folder / "in.npy", folder, options)
        print(f"40×201×101 {options}: {run.summary}, {psnr(truth, run.result):.2f} dB", flush=True)

    truth = simulate(tool, (32, 512, 512), 2000, folder)
    job = f"--method rl --iterations 30 --background {OFFSET} --haze coarse"
    whole, tiled = (deconvolve(tool, folder / "in.npy", folder, job + limit) for limit in ("", " --memory 400M"))
    for run in (whole, tiled):
        print(f"32×512×512: {run.summary}, {psnr(truth - OFFSET, run.result):.2f} dB")
    print(f"The tiles differ by {100 * rms(tiled.result - whole.result) / rms(whole.result):.1f} %, ", end="")
    print(f"and the worst seam is {worst_seam(tiled.result, whole.result):.2f} of a usual step.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(sys.argv[1]).resolve()), Path(sys.argv[2]) if len(sys.argv) > 2 else None, Path(scratch))
