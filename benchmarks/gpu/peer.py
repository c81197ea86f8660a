"""A peer's side of run.py: python peer.py PEER cuda|cpu WEIGHTS

It answers each line of JSON on its input with a timing, by the same method as Imaging.GpuBenchmarks/Server.cs.
"""

import importlib.util
import json
import statistics
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from peer_libraries import Library, Workload

MODULES = {"CuPy": "cupy", "NumPy": "numpy", "JAX": "jax", "PyTorch": "torch"}


def create(library: "Library", request: dict[str, Any], weights: Path) -> "Workload":
    from peer_network import network
    from peer_steps import STEPS

    work, shape = request["work"], request["shape"]
    if work in STEPS:
        return STEPS[work](library, shape)
    if work.startswith("network"):
        return network(library, shape, weights, tf32=work == "network-tf32")

    from peer_projector import projection

    beam, direction = work.split("-")
    return projection(library, shape, request["views"], is_cone=beam == "cone", is_forward=direction == "forward")


def measure(library: "Library", workload: "Workload", request: dict[str, Any]) -> dict[str, object]:
    from pattern import sample

    step, state = library.compile(workload.step), workload.state

    def batch(repeats: int) -> float:
        nonlocal state
        began = time.perf_counter()
        for _ in range(repeats):
            state = step(state, *workload.constants)
        library.wait(state)
        return time.perf_counter() - began

    batch(request["steps"])
    values = [workload.scale * value for value in sample(library.to_host(state[0]))]
    count = 1
    while batch(count) < request["batchSeconds"]:
        count *= 2
    return {"seconds": statistics.median(batch(count) / count for _ in range(request["batches"])), "sample": values}


def say(message: dict[str, object]) -> None:
    print(json.dumps(message), flush=True)


def main(peer: str, device: str, weights: str) -> None:
    # The other imports wait for this check, because even NumPy may be missing.
    if not all(importlib.util.find_spec(module) for module in ("numpy", MODULES[peer])):
        return say({"version": "not installed", "missing": True})

    from peer_libraries import LIBRARIES, WithoutCuda

    try:
        library = LIBRARIES[peer](device)
    except WithoutCuda:
        return say({"version": "installed without support for CUDA", "missing": True})
    say({"version": library.version})
    for line in sys.stdin:
        request = json.loads(line)
        say(measure(library, create(library, request, Path(weights)), request))


if __name__ == "__main__":
    main(*sys.argv[1:])
