"""Reads and writes a network's file, whose format is in docs/network.md."""

from pathlib import Path

import numpy as np
import torch

from layers import Layer
from network import Network

MAGIC, VERSION, LAYER_FIELDS = b"IMGN", 1, 16
SHIPPED = Path(__file__).resolve().parent.parent / "src/Imaging.Core/Denoisers/Networks"


def write(network: Network, file: Path) -> None:
    table = [VERSION, network.kinds, len(network.layers)]
    for layer in network.layers:
        table += [layer.source, layer.target, layer.inputs, layer.outputs, *layer.window, *layer.stride, *layer.spread]
        table += [layer.limit, layer.rectifies, layer.accumulates]
    pairs = zip(network.weights, network.biases, strict=True)
    numbers = torch.cat([part.detach().flatten() for weights, biases in pairs for part in (weights.T, biases)])
    file.write_bytes(MAGIC + np.array(table, "<u2").tobytes() + numbers.cpu().numpy().astype("<f2").tobytes())


def read(file: Path) -> Network:
    content = file.read_bytes()
    words = np.frombuffer(content, "<u2", offset=len(MAGIC))
    version, kinds, count = words[:3].tolist()
    if not content.startswith(MAGIC) or version != VERSION:
        raise ValueError(f"{file} is not a network of version {VERSION}.")

    end = 3 + count * LAYER_FIELDS
    network = Network([layer_of(row) for row in words[3:end].reshape(count, -1).tolist()], kinds)
    network.requires_grad_(False)
    parts = [part for weights, biases in zip(network.weights, network.biases, strict=True) for part in (weights.T, biases)]
    numbers = torch.tensor(words[end:].view("<f2"))
    for part, values in zip(parts, numbers.split([part.numel() for part in parts]), strict=True):
        part.copy_(values.reshape(part.shape))
    return network


def layer_of(row: list[int]) -> Layer:
    window, stride, spread = ((row[at], row[at + 1], row[at + 2]) for at in (4, 7, 10))
    return Layer(row[0], row[1], row[2], row[3], window, stride, spread, row[13], bool(row[14]), bool(row[15]))
