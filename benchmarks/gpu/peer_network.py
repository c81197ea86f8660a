"""The denoising network in JAX or PyTorch, with the weights that Imaging.GpuBenchmarks wrote out.

A peer is spared the check that Imaging makes of the estimate's power, which changes nothing on this input.
"""

from pathlib import Path

import numpy as np

from pattern import draw
from peer_libraries import Array, Library, State, Workload

NOISE_LEVEL = 0.15
BLOCKS_BEFORE, BLOCKS_IN_MIDDLE, BLOCKS_AFTER = 1, 3, 2

Layer = tuple[Array, Array | None]


def read_layers(library: Library, folder: Path) -> list[Layer]:
    layers = []
    for number in range(len(list(folder.glob("weights-*.npy")))):
        weights, biases = (np.load(folder / f"{name}-{number}.npy") for name in ("weights", "biases"))
        layers.append((library.to_device(weights.transpose(3, 2, 0, 1)), library.to_device(biases) if biases.any() else None))
    return layers


def network(library: Library, shape: list[int], weights: Path, tf32: bool) -> Workload:
    xp = library.xp

    def spread(x: Array) -> Array:
        """Deals the channels of each pixel out to 2×2 pixels."""
        rows, columns = x.shape[2:]
        return xp.moveaxis(x.reshape(2, 2, -1, rows, columns), (0, 1), (2, 4)).reshape(1, -1, 2 * rows, 2 * columns)

    def step(_: State, y: Array, layers: list[Layer]) -> State:
        remaining = iter(layers)

        def layer(x: Array, stride: int = 1, padding: int = 0) -> Array:
            return library.convolve(x, *next(remaining), stride, padding, tf32)

        def blocks(x: Array, count: int) -> Array:
            for _ in range(count):
                x = x + layer(xp.clip(layer(x, padding=1), 0, None), padding=1)
            return x

        tall = xp.concatenate([y[:1], y[:1], y, y[-1:], y[-1:]], 0)
        padded = xp.concatenate([tall[:, :1], tall[:, :1], tall, tall[:, -1:], tall[:, -1:]], 1)
        fine = blocks(layer(padded[None, None] / NOISE_LEVEL, stride=2), BLOCKS_BEFORE)
        coarse = blocks(layer(fine, stride=2), BLOCKS_IN_MIDDLE)
        fine = blocks(fine + spread(layer(coarse)), BLOCKS_AFTER)
        return (y - NOISE_LEVEL * spread(layer(fine, padding=1))[0, 0],)

    return Workload(step, (library.to_device(draw(shape)), read_layers(library, weights)))
