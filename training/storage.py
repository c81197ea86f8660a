"""Reads and writes a network's file, whose format is in docs/network.md."""

import math
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from layers import Layer
from network import Network

MAGIC, VERSION, LAYER_FIELDS = b"IMGN", 1, 17
SHIPPED = Path(__file__).resolve().parent.parent / "src/Imaging.Core/Denoisers/Networks"


def is_in_bytes(network: Network, layer: Layer) -> bool:
    """The coarse layers for volumes hold most of that network's weights, and lose nothing that shows in 8 bits."""
    return network.layers[0].window[0] > 1 and max(layer.inputs, layer.outputs) > network.layers[0].outputs


def halves(numbers: Tensor) -> bytes:
    return bytes(numbers.detach().cpu().numpy().astype("<f2").tobytes())


def write(network: Network, file: Path) -> None:
    table, numbers = [VERSION, network.kinds, len(network.layers)], []
    for layer, weights, biases in zip(network.layers, network.weights, network.biases, strict=True):
        table += [layer.source, layer.target, layer.inputs, layer.outputs, *layer.window, *layer.stride, *layer.spread]
        table += [layer.limit, layer.rectifies, layer.accumulates, is_in_bytes(network, layer)]
        if is_in_bytes(network, layer):
            steps = (weights.detach().abs().amax(1) / 127).clamp(min=1e-7).half()
            multiples = (weights.detach().T / steps).round().clamp(-127, 127)
            numbers += [multiples.cpu().numpy().astype("i1").tobytes(), halves(steps)]
        else:
            numbers.append(halves(weights.T))
        numbers.append(halves(biases))
    file.write_bytes(MAGIC + np.array(table, "<u2").tobytes() + b"".join(numbers))


def read(file: Path) -> Network:
    with file.open("rb") as stream:
        magic, (version, kinds, count) = stream.read(len(MAGIC)), np.fromfile(stream, "<u2", 3).tolist()
        if (magic, version) != (MAGIC, VERSION):
            raise ValueError(f"{file} is not a network of version {VERSION}.")
        rows = np.fromfile(stream, "<u2", count * LAYER_FIELDS).reshape(count, -1).tolist()
        network = Network([layer_of(row) for row in rows], kinds)
        network.requires_grad_(False)

        def take(kind: str, *shape: int) -> Tensor:
            return torch.tensor(np.fromfile(stream, kind, math.prod(shape))).view(shape).float()

        for row, weights, biases in zip(rows, network.weights, network.biases, strict=True):
            if row[-1]:
                weights.T.copy_((take("i1", *weights.T.shape) * take("<f2", len(weights))).half())
            else:
                weights.T.copy_(take("<f2", *weights.T.shape))
            biases.copy_(take("<f2", *biases.shape))
    return network


def layer_of(row: list[int]) -> Layer:
    window, stride, spread = ((row[at], row[at + 1], row[at + 2]) for at in (4, 7, 10))
    return Layer(row[0], row[1], row[2], row[3], window, stride, spread, row[13], bool(row[14]), bool(row[15]))
