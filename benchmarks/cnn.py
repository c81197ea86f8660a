"""Times the shipped denoising networks in Imaging and in ONNX Runtime, in float32 on the same threads.

    python benchmarks/cnn.py [--threads 2] [--rounds 10] [--bits 256]

Needs NumPy, PyTorch, ONNX, ONNX Runtime and the .NET SDK. The two sides take turns, and each keeps its best. Loading is left out.
ONNX Runtime has all its optimisations on, and a model of the one shape. Its idle threads do not spin into Imaging's turn. The
last column is the largest difference between the results, on a scale from 0 to 1.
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

import cnn_model

SIGMA = 25 / 255

# A network, its channels, and the lengths of its space axes.
CASES = [("grey", 1, (512, 512)), ("grey", 1, (2048, 2048)), ("colour", 3, (512, 512)), ("volume", 1, (32, 256, 256))]


def compare(program: Path, case: tuple[str, int, tuple[int, ...]], threads: int, bits: int, rounds: int) -> str:
    name, channels, lengths = case
    model = program.with_name("network.onnx")
    cnn_model.export(name, (1, channels, *lengths), SIGMA, model)
    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads = threads
    settings.add_session_config_entry("session.force_spinning_stop", "1")
    session = onnxruntime.InferenceSession(model, settings, ["CPUExecutionProvider"])
    *_, v, u = np.indices((channels, *lengths))
    clean = 0.5 + 0.3 * np.sign(np.sin(u / 23) * np.sin(v / 31))
    noisy = (clean + SIGMA * np.random.default_rng(0).standard_normal(clean.shape)).astype(np.float32)
    source, result = model.with_name("noisy.f32"), model.with_name("result.f32")
    noisy.tofile(source)

    turns: list[tuple[float, ...]] = []
    command = ["dotnet", *map(str, (program, "network", threads, bits, SIGMA, source, result, *noisy.shape))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as imaging:
        assert imaging.stdin and imaging.stdout
        for _ in range(rounds):
            print(file=imaging.stdin, flush=True)
            answer = imaging.stdout.readline().split() or sys.exit(f"Imaging gave no time for {case}.")
            began, used = time.perf_counter(), time.process_time()
            (expected,) = session.run(None, {"noisy": noisy[None]})
            turns.append((*map(float, answer), time.perf_counter() - began, time.process_time() - used))
    ours, our_cpu, theirs, their_cpu = (1e3 * min(column) for column in zip(*turns, strict=True))
    difference = np.abs(np.fromfile(result, np.float32) - expected.ravel()).max()
    return (
        f"| {name}, {'×'.join(map(str, lengths))} | {ours:.0f} ms | {theirs:.0f} ms | {ours / theirs:.2f} "
        f"| {our_cpu:.0f} ms, {their_cpu:.0f} ms | {difference:.1e} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--threads", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--bits", type=int, choices=[128, 256, 512], default=0, help="Imaging's vectors; the widest by default")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        project = Path(__file__).with_name("Imaging.Benchmarks")
        subprocess.run(["dotnet", "build", project, "-c", "Release", "-o", folder, "-v", "quiet"], check=True, stdout=sys.stderr)
        print(f"ONNX Runtime {onnxruntime.__version__}, {options.threads} threads\n")
        print("| Network | Imaging | ONNX Runtime | Ratio | CPU time of each | Difference |\n|---|---|---|---|---|---|")
        for case in CASES:
            program = Path(folder, "Imaging.Benchmarks.dll")
            print(compare(program, case, options.threads, options.bits, options.rounds), flush=True)


if __name__ == "__main__":
    main()
