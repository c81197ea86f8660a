"""Times one job in Imaging and in a peer, one after the other.

    python benchmarks/peers.py fista|nufft|lasso

fista needs SciPy and PyWavelets, nufft the program bart, and lasso scikit-learn. All need the .NET SDK.
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

PROJECT = Path(__file__).with_name("Imaging.Benchmarks")


def imaging(*words: object) -> list[list[float]]:
    command = ["dotnet", "run", "--no-build", "-c", "Release", "--project", PROJECT, "--", "steps", *words]
    lines = subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout.splitlines()
    return [[float(word) for word in line.split()] for line in lines]


def fista(_: Path) -> None:
    """l1-wavelet deconvolution of 1024×1024 in float32, with four levels of Daubechies' 4."""
    import pywt
    from scipy import fft

    y = np.random.default_rng(0).standard_normal((1024, 1024), np.float32)
    power, state = np.abs(fft.rfft2(y) / 1024).clip(0, 1), [y, y]

    def step() -> None:
        with fft.set_workers(os.cpu_count()):
            v = state[1] - fft.irfft2(power * fft.rfft2(state[1])) + y
        coarse, *levels = pywt.wavedec2(v, "db4", "periodization", 4)
        x = pywt.waverec2(
            [coarse, *(tuple(band - band.clip(-0.01, 0.01) for band in level) for level in levels)], "db4", "periodization"
        )
        state[:] = x, x + np.float32(0.5) * (x - state[0])

    theirs = min(timeit.repeat(step, number=1, repeat=20))
    copy, six, transforms, *steps = imaging("fista")[0]
    print(f"SciPy and PyWavelets {1e3 * theirs:.1f} ms; the transforms {1e3 * transforms:.2f} ms")
    print(f"A copy {1e3 * copy:.3f} ms within the cache, and {1e3 * six / 6:.3f} ms among twelve arrays")
    for name, ours in zip(("FISTA", "POGM"), steps, strict=True):
        near, far = (ours - transforms) / copy, 6 * (ours - transforms) / six
        print(f"{name} {1e3 * ours:.2f} ms: the transforms and {near:.1f} or {far:.1f} copies, {theirs / ours:.1f} times as fast")


def nufft(folder: Path) -> None:
    """256×256 and 400 spokes of 512 samples. BART's time is the whole command's, less that of starting it."""

    def bart(line: str) -> float:
        return min(
            timeit.repeat(
                lambda: subprocess.run(["bart", *line.split()], cwd=folder, check=True, capture_output=True), number=1, repeat=5
            )
        )

    for line in ("traj -r -x 512 -y 400 wide", "scale 0.5 wide path", "phantom -x 256 picture"):
        bart(line)
    theirs = bart("nufft path picture k") - bart("version")
    planned, forward, adjoint = imaging("nufft")[0]
    print(f"BART {1e3 * theirs:.0f} ms; Imaging with planning {1e3 * planned:.0f} ms, {theirs / planned:.1f} times as fast")
    print(f"Once planned: {1e3 * forward:.1f} ms, and the adjoint {1e3 * adjoint:.1f} ms")


def lasso(folder: Path) -> None:
    """A path of 100 weights over a factor of 100, on 2000×10000 with neighbours correlated by 0.5."""
    from scipy import signal
    from sklearn.linear_model import lasso_path

    random = np.random.default_rng(0)
    x = signal.lfilter([0.75**0.5], [1, -0.5], random.standard_normal((2000, 10000)))
    y = x[:, ::100] @ random.standard_normal(100) + 3 * random.standard_normal(2000)
    np.save(folder / "x.npy", x)
    np.save(folder / "y.npy", y)
    began = time.perf_counter()
    weights, found, gaps = lasso_path(x, y, eps=1e-2, alphas=100, tol=1e-6, max_iter=100000, precompute=False)
    theirs = time.perf_counter() - began
    objectives = 0.5 * ((y[:, None] - x @ found) ** 2).mean(0) + weights * np.abs(found).sum(0)
    gap = float(np.median(gaps / objectives))
    ours, *_, (seconds,) = imaging("lasso", folder / "x.npy", folder / "y.npy", gap)
    print(f"scikit-learn {theirs:.1f} s at a median relative gap of {gap:.1e}; Imaging {seconds:.1f} s with every gap below that")
    print(f"{theirs / seconds:.1f} times as fast; the objectives differ by at most {np.abs(ours / objectives - 1).max():.0e}")


def main() -> None:
    jobs = {job.__name__: job for job in (fista, nufft, lasso)}
    if sys.argv[1:] not in [[name] for name in jobs]:
        sys.exit(__doc__)
    subprocess.run(
        ["dotnet", "build", PROJECT, "-c", "Release", "-v", "quiet", "-p:RunAnalyzers=false", "-p:EnforceCodeStyleInBuild=false"],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    with tempfile.TemporaryDirectory() as folder:
        jobs[sys.argv[1]](Path(folder))


if __name__ == "__main__":
    main()
