"""The network for grey pictures in JAX or PyTorch, with the layers that Imaging.GpuBenchmarks wrote out."""

import json
from pathlib import Path

import numpy as np

from pattern import draw
from peer_libraries import Array, Library, State, Workload

NOISE_LEVEL = 0.15
INPUT, OUTPUT = 0, 1

Numbers = tuple[Array, Array | None]


def read_numbers(library: Library, folder: Path, number: int) -> Numbers:
    weights, biases = (np.load(folder / f"{name}-{number}.npy") for name in ("weights", "biases"))
    return library.to_device(weights.transpose(3, 2, 0, 1)), library.to_device(biases) if biases.any() else None


def network(library: Library, shape: list[int], weights: Path, tf32: bool) -> Workload:
    xp = library.xp
    layers = json.loads((weights / "layers.json").read_text(encoding="utf-8"))

    def spread(x: Array) -> Array:
        """Deals the channels of each pixel out to 2×2 pixels."""
        rows, columns = x.shape[2:]
        return xp.moveaxis(x.reshape(2, 2, -1, rows, columns), (0, 1), (2, 4)).reshape(1, -1, 2 * rows, 2 * columns)

    def repeat_edges(y: Array, count: int) -> Array:
        tall = xp.concatenate([*count * [y[:1]], y, *count * [y[-1:]]], 0)
        return xp.concatenate([*count * [tall[:, :1]], tall, *count * [tall[:, -1:]]], 1)

    def step(_: State, y: Array, numbers: list[Numbers]) -> State:
        maps = {INPUT: repeat_edges(y, layers[0]["padding"])[None, None] / NOISE_LEVEL}
        for layer, own in zip(layers, numbers, strict=True):
            padding = 0 if layer["source"] == INPUT else layer["padding"]
            x = library.convolve(maps[layer["source"]], *own, layer["stride"], padding, tf32)
            if layer["limit"]:
                x = xp.clip(x, -layer["limit"], layer["limit"])
            if layer["rectifies"]:
                x = xp.clip(x, 0, None)
            if layer["spreads"]:
                x = spread(x)
            maps[layer["target"]] = maps[layer["target"]] + x if layer["accumulates"] else x
        return (y - NOISE_LEVEL * maps[OUTPUT][0, 0],)

    numbers = [read_numbers(library, weights, number) for number in range(len(layers))]
    return Workload(step, (library.to_device(draw(shape)), numbers))
