"""Times what estimating the sensor and testing on held-out data add to a solve.

    python benchmarks/defaults.py TOOL PICTURE

Each job runs with no options, and then with all its choices spelled out and no search for bad samples. PICTURE is a grey
photograph of 512×512. A time is the least of three rounds. A picture's is taken from the later inputs of a batch, so that nothing
is being compiled.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import ndimage
from skimage import io

Array = npt.NDArray[Any]
ROUNDS = 3
FLAGS = {"gain": "--gain", "offset": "--offset", "readNoise": "--read-noise", "width": "--width", "lambda": "--lambda"}
WIDEFIELD = "widefield:na=1.4,index=1.515,wavelength=520,size=63,191,191"


def spelled_out(record: dict[str, Any]) -> str:
    """The options that leave nothing to choose."""
    words = [f"{flag} {record[name]}" for name, flag in FLAGS.items() if record[name] is not None]
    if record["offset"] is None:
        words.append(f"--sigma {record['sigma']}")
    elif record["gain"] is None:
        words.append("--gain 0")
    if record["solver"] == "rl":
        words.append(f"--iterations {record['iterations']}")
    if record["psfScale"] is not None:
        words.append(f"--psf-scale {record['psfScale']}")
    return f"--method {record['method']} --bad-samples keep {' '.join(words)}"


def main(tool: str, picture: str, folder: Path) -> None:
    random = np.random.default_rng(0)

    def camera(photons: Array) -> Array:
        return np.asarray(2 * random.poisson(photons) + 100 + 3 * random.standard_normal(photons.shape))

    def solve(line: str, copies: int) -> tuple[dict[str, Any], float]:
        names = [f"{k}.npy" for k in range(copies)]
        words = [tool, *line.split(), *names, *"--tune each --device cpu --json -o outs/".split()]
        lines = subprocess.run(words, cwd=folder, check=True, capture_output=True).stdout.splitlines()
        records = [json.loads(record) for record in lines[copies // 2 :]]
        return records[0], min(record["solveSeconds"] for record in records)

    def widefield(scene: Array) -> Array:
        np.save(folder / "scene.npy", scene)
        line = f"degrade scene.npy --psf {WIDEFIELD} --spacing 0.25,0.1,0.1 -o image.npy"
        subprocess.run([tool, *line.split()], cwd=folder, check=True, capture_output=True)
        image = np.load(folder / "image.npy").clip(0, None)
        return camera(200 * image / image.max())

    photograph = np.tile(io.imread(picture).astype(float), (2, 2))
    blurred = ndimage.gaussian_filter(photograph, 1.5)
    specks = ndimage.gaussian_filter((random.random((64, 512, 512)) < 1e-3).astype(np.float32), 1)
    stack = ndimage.gaussian_filter(specks, (3, 1.5, 1.5))
    stack = camera(200 * stack / stack.max())
    jobs = [
        ("denoise", "1024×1024, white noise", photograph + 20 * random.standard_normal(photograph.shape), 8),
        ("denoise", "1024×1024, a camera", camera(photograph / 8), 8),
        ("deconvolve --psf gaussian:1.5", "1024×1024, white noise", blurred + 2 * random.standard_normal(blurred.shape), 2),
        ("deconvolve --psf gaussian:1.5", "1024×1024, a camera", camera(2 * blurred), 2),
        ("denoise", "64×512×512, a camera", stack, 1),
        ("deconvolve --psf gaussian:3,1.5,1.5", "64×512×512, a camera", stack, 1),
        (f"deconvolve --psf {WIDEFIELD} --spacing 0.25,0.1,0.1", "64×512×512, widefield", widefield(specks), 1),
    ]
    for line, name, data, copies in jobs:
        for k in range(copies):
            np.save(folder / f"{k}.npy", data.astype(np.float32))
        record, tested = solve(line, copies)
        trusted = " --psf-error 0" if "--psf" in line else ""
        fixed = f"{line} {spelled_out(record)}{trusted}"
        known = solve(fixed, copies)[1]
        for _ in range(ROUNDS - 1):
            tested, known = min(tested, solve(line, copies)[1]), min(known, solve(fixed, copies)[1])
        print(f"{line.split()[0]}, {name}: {record['method']} takes {known:.2f} s; the default, {tested / known:.2f} times that")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(sys.argv[1]).resolve()), sys.argv[2], Path(scratch))
