"""Times the shipped denoising network in Imaging and in ONNX Runtime, in float32 on the same threads.

    python benchmarks/cnn.py [--threads 2] [--rounds 20] [--bits 256] [SIDE ...]

Needs NumPy, PyTorch, ONNX, ONNX Runtime and the .NET SDK. The two sides take turns, and each keeps its best. Loading is left out.
ONNX Runtime has all its optimisations on, and is spared the check that Imaging makes of the estimate's power. Its idle threads do
not spin into Imaging's turn. The last column is the largest difference between the results, on a scale from 0 to 1.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import onnxruntime

SIGMA = 25 / 255


def compare(program: Path, model: Path, side: int, threads: int, bits: int, rounds: int) -> str:
    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads = threads
    settings.add_session_config_entry("session.force_spinning_stop", "1")
    session = onnxruntime.InferenceSession(model, settings, ["CPUExecutionProvider"])
    v, u = np.mgrid[:side, :side]
    clean = 0.5 + 0.3 * np.sign(np.sin(u / 23) * np.sin(v / 31))
    noisy = (clean + SIGMA * np.random.default_rng(0).standard_normal(clean.shape)).astype(np.float32)
    inputs = {"noisy": noisy[None, None], "sigma": np.full((1, 1, 1, 1), SIGMA, np.float32)}
    source, result = model.with_name("noisy.f32"), model.with_name("result.f32")
    noisy.tofile(source)

    turns: list[tuple[float, ...]] = []
    command = ["dotnet", *map(str, (program, "network", threads, bits, SIGMA, source, result))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as imaging:
        assert imaging.stdin and imaging.stdout
        for _ in range(rounds):
            print(file=imaging.stdin, flush=True)
            answer = imaging.stdout.readline().split() or sys.exit(f"Imaging gave no time for the side {side}.")
            began, used = time.perf_counter(), time.process_time()
            (expected,) = session.run(None, inputs)
            turns.append((*map(float, answer), time.perf_counter() - began, time.process_time() - used))
    ours, our_cpu, theirs, their_cpu = (1e3 * min(column) for column in zip(*turns, strict=True))
    difference = np.abs(np.fromfile(result, np.float32) - expected.ravel()).max()
    return (
        f"| {side}×{side} | {ours:.0f} ms | {theirs:.0f} ms | {ours / theirs:.2f} "
        f"| {our_cpu:.0f} ms, {their_cpu:.0f} ms | {difference:.1e} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sides", nargs="*", type=int, default=[256, 512, 1024], metavar="SIDE", help="multiples of 4")
    parser.add_argument("--threads", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--bits", type=int, choices=[128, 256, 512], default=0, help="Imaging's vectors; the widest by default")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        project, model = Path(__file__).with_name("Imaging.Benchmarks"), Path(folder, "network.onnx")
        subprocess.run(["dotnet", "build", project, "-c", "Release", "-o", folder, "-v", "quiet"], check=True, stdout=sys.stderr)
        subprocess.run([sys.executable, "-W", "ignore", project.parents[1] / "training/export.py", "--onnx", model], check=True)
        print(f"ONNX Runtime {onnxruntime.__version__}, {options.threads} threads\n")
        print("| Size | Imaging | ONNX Runtime | Ratio | CPU time of each | Difference |\n|---|---|---|---|---|---|")
        for side in options.sides:
            program = Path(folder, "Imaging.Benchmarks.dll")
            print(compare(program, model, side, options.threads, options.bits, options.rounds), flush=True)


if __name__ == "__main__":
    main()
