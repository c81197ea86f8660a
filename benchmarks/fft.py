"""Times a real float32 FFT there and back in Imaging and in FFTW, with measured plans, on the same threads.

    python benchmarks/fft.py [--threads 2] [--rounds 10] [SHAPE ...]

Needs NumPy, pyFFTW and the .NET SDK. The two sides take turns of five calls, and each keeps its best. Planning is left out.
Imaging's transforms are unitary; FFTW's are spared the scaling. The last column is a whole filter: there, a product and back.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyfftw

CALLS = 5


def fftw(shape: tuple[int, ...], threads: int) -> Callable[[], float]:
    x = pyfftw.empty_aligned(shape, "float32")
    spectrum = pyfftw.empty_aligned((*shape[:-1], shape[-1] // 2 + 1), "complex64")
    axes = range(len(shape))
    forward = pyfftw.FFTW(x, spectrum, axes, "FFTW_FORWARD", ["FFTW_MEASURE"], threads)
    backward = pyfftw.FFTW(spectrum, x, axes, "FFTW_BACKWARD", ["FFTW_MEASURE"], threads)
    x[:] = np.random.default_rng(0).standard_normal(shape, np.float32)

    def seconds() -> float:
        began = time.perf_counter()
        forward.execute()
        backward.execute()
        elapsed = time.perf_counter() - began
        x[:] /= x.size
        return elapsed

    return seconds


def compare(program: Path, shape: tuple[int, ...], threads: int, rounds: int) -> str:
    peer = fftw(shape, threads)
    turns: list[tuple[float, ...]] = []
    command = ["dotnet", str(program), "fft", str(threads), *map(str, shape)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as imaging:
        assert imaging.stdin and imaging.stdout
        for _ in range(rounds):
            print(file=imaging.stdin, flush=True)
            answer = imaging.stdout.readline().split() or sys.exit(f"Imaging gave no time for the shape {shape}.")
            turns.append((*map(float, answer), min(peer() for _ in range(CALLS))))
    ours, filtered, theirs = (1e3 * min(column) for column in zip(*turns, strict=True))
    return f"| {'×'.join(map(str, shape))} | {ours:.2f} ms | {theirs:.2f} ms | {ours / theirs:.2f} | {filtered:.2f} ms |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shapes", nargs="*", default=["1024x1024", "1080x1920", "1040x1392", "64x256x256"], metavar="SHAPE")
    parser.add_argument("--threads", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--rounds", type=int, default=10)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        project = Path(__file__).with_name("Imaging.Benchmarks")
        subprocess.run(["dotnet", "build", project, "-c", "Release", "-o", folder, "-v", "quiet"], check=True, stdout=sys.stderr)
        print(f"FFTW {pyfftw.fftw_version}, {options.threads} threads\n")
        print("| Shape | Imaging | FFTW | Ratio | Imaging's filter |\n|---|---|---|---|---|")
        for text in options.shapes:
            shape = tuple(map(int, text.split("x")))
            print(compare(Path(folder, "Imaging.Benchmarks.dll"), shape, options.threads, options.rounds), flush=True)


if __name__ == "__main__":
    main()
