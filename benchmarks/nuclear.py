"""Times the nuclear norm's prox in Imaging and in NumPy (an SVD, a threshold and a product), on the same threads.

    python benchmarks/nuclear.py [--threads 2] [--rounds 5] [--types float32 ...] [SHAPE ...]

Needs NumPy and the .NET SDK. The matrices are Gaussian, and the step is their median singular value. The two sides take turns
of five calls, and each keeps its best. A cell gives Imaging's milliseconds over NumPy's. The results must agree.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CALLS = 5
SHAPES = ["32x32", "64x64", "128x128", "256x256", "512x512", "1024x256", "16384x50", "50x16384"]
TYPES = ["float32", "float64", "complex64", "complex128"]

# OpenBLAS's threads spin for about 0.1 s after a call, and would take a core from the other side.
REST_SECONDS = 0.2


def compare(imaging: "subprocess.Popen[str]", folder: Path, shape: tuple[int, ...], kind: str, rounds: int) -> str:
    import numpy as np  # Its threads are set by then.

    real, imaginary = np.random.default_rng(0).standard_normal((2, *shape))
    matrix = (real + 1j * imaginary if kind.startswith("complex") else real).astype(kind)
    step = float(np.median(np.linalg.svd(matrix, compute_uv=False)))
    matrix.tofile(folder / "matrix")

    def prox() -> "np.ndarray":
        u, values, vh = np.linalg.svd(matrix, full_matrices=False)
        kept = int((values > step).sum())
        return np.asarray((u[:, :kept] * (values[:kept] - step)) @ vh[:kept])

    def seconds() -> float:
        began = time.perf_counter()
        prox()
        return time.perf_counter() - began

    assert imaging.stdin and imaging.stdout
    ours = theirs = float("inf")
    for _ in range(rounds):
        time.sleep(REST_SECONDS)
        print(kind, *shape, repr(step), file=imaging.stdin, flush=True)
        ours = min(ours, float(imaging.stdout.readline() or sys.exit(f"Imaging gave no time for the shape {shape}.")))
        theirs = min(theirs, *(seconds() for _ in range(CALLS)))

    error = np.linalg.norm(np.fromfile(folder / "result", kind).reshape(shape) - prox()) / np.linalg.norm(matrix)
    if not error <= 64 * np.finfo(kind).eps:
        sys.exit(f"The results for {shape} in {kind} differ by {error:.1e} of the matrix's norm.")
    return f"{1e3 * ours:.3g} / {1e3 * theirs:.3g} = {ours / theirs:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shapes", nargs="*", default=SHAPES, metavar="SHAPE")
    parser.add_argument("--types", nargs="+", default=TYPES, choices=TYPES)
    parser.add_argument("--threads", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--program", type=Path, help="an Imaging.Benchmarks.dll that is already built")
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MKL_NUM_THREADS"] = str(options.threads)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not options.program:
            project = Path(__file__).with_name("Imaging.Benchmarks")
            subprocess.run(
                ["dotnet", "build", project, "-c", "Release", "-o", name, "-v", "quiet"], check=True, stdout=sys.stderr
            )
        program = options.program or folder / "Imaging.Benchmarks.dll"
        command = ["dotnet", program, "nuclear", str(options.threads), folder / "matrix", folder / "result"]
        print(f"| Shape | {' | '.join(options.types)} |\n|---|{'---|' * len(options.types)}")
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as imaging:
            for text in options.shapes:
                shape = tuple(map(int, text.split("x")))
                cells = [compare(imaging, folder, shape, kind, options.rounds) for kind in options.types]
                print(f"| {'×'.join(map(str, shape))} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
