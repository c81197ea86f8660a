"""Times large jobs through the tool: ten times the volume, tiles, two ranks, and an automatic weight.

    python benchmarks/scale.py TOOL PICTURE

The volumes are photon noise, deconvolved by 20 Richardson-Lucy steps. Times are of the whole command, files included.
PICTURE, a grey photograph of 512×512, is for the weight, whose times are the median over the later half of a batch.
It needs mpiexec.mpich and 3 GB of disk.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import ndimage
from skimage import io


def main(tool: str, picture: str, folder: Path) -> None:
    random = np.random.default_rng(0)

    def seconds(line: str, *launcher: str) -> float:
        began = time.perf_counter()
        job = f"deconvolve {line} --psf gaussian:2,1.5,1.5 --iterations 20 --device cpu -o out.npy"
        subprocess.run([*launcher, tool, *job.split()], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - began

    volume = random.poisson(50, (64, 640, 640)).astype(np.float32)
    np.save(folder / "one.npy", volume)
    np.save(folder / "ten.npy", np.tile(volume, (1, 2, 5)))
    whole, tiled, large = seconds("one.npy"), seconds("one.npy --memory 384M"), seconds("ten.npy --memory 384M")
    print(f"Whole {whole:.1f} s; tiled {tiled:.1f} s, {tiled / whole:.2f} times as long")
    print(f"Ten times the volume {large:.1f} s, {large / tiled:.1f} times as long")
    np.save(folder / "two.npy", np.tile(volume, (1, 2, 2)))
    one, two = (seconds("two.npy --memory 384M --threads 1 --mpi", "mpiexec.mpich", "-n", count) for count in "12")
    print(f"One rank {one:.1f} s; two {two:.1f} s, {one / two:.2f} times as fast")

    names = [f"{k}.npy" for k in range(12)]

    def solve(line: str) -> list[dict[str, float]]:
        words = [tool, *line.split(), *names, *"--method tv --tune each --device cpu --json -o outs/".split()]
        lines = subprocess.run(words, cwd=folder, check=True, capture_output=True).stdout.splitlines()
        return [json.loads(record) for record in lines[len(names) // 2 :]]

    for side in (256, 512, 1024):
        x = np.tile(io.imread(picture).astype(float), (2, 2))[:side, :side]
        for line, clean, sigma in (("denoise", x, 20), ("deconvolve --psf gaussian:1.5", ndimage.gaussian_filter(x, 1.5), 3)):
            for name in names:
                np.save(folder / name, (clean + sigma * random.standard_normal(x.shape)).astype(np.float32))
            found = solve(line)
            given = solve(f"{line} --lambda {found[-1]['lambda']}")
            auto, known = (np.median([record["solveSeconds"] for record in run]) for run in (found, given))
            print(f"{line}, {side}×{side}: {known:.3f} s at a known weight, and {auto / known:.1f} times that with auto")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(sys.argv[1]).resolve()), sys.argv[2], Path(scratch))
