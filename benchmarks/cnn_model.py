"""A shipped network as a plain ONNX model, in the layout and with the operators that ONNX Runtime has its fast paths for."""

import sys
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

sys.path.append(str(Path(__file__).resolve().parent.parent / "training"))
import storage
from layers import INPUT, OUTPUT, Layer


class Convolution(nn.Module):
    """One layer on (1, channel, [depth,] height, width), for white noise."""

    def __init__(self, layer: Layer, weights: Tensor, biases: Tensor, rank: int) -> None:
        super().__init__()
        self.layer, self.rank = layer, rank
        filters = weights.view(layer.filters, *layer.window[-rank:], layer.inputs).movedim(-1, 1)
        if layer.source == INPUT:
            filters = filters - filters.mean(tuple(range(2, 2 + rank)), keepdim=True)
        self.filters = nn.Parameter(filters.contiguous())
        self.biases = nn.Parameter(biases[0]) if layer.has_biases else None

    def forward(self, x: Tensor) -> Tensor:
        layer, padding = self.layer, self.layer.padding[-self.rank :]
        if layer.source == INPUT:
            x, padding = functional.pad(x, 2 * self.rank * [padding[-1]], mode="replicate"), self.rank * (0,)
        convolve = functional.conv2d if self.rank == 2 else functional.conv3d
        x = convolve(x, self.filters, self.biases, layer.stride[-self.rank :], padding)
        x = x.clamp(-layer.limit, layer.limit) if layer.limit else x
        x = torch.relu(x) if layer.rectifies else x
        return x if layer.spread == (1, 1, 1) else self.spread(x)

    def spread(self, x: Tensor) -> Tensor:
        lengths, rank = x.shape[2:], self.rank
        order = [rank, *(axis for k in range(rank) for axis in (rank + 1 + k, k))]
        return x.reshape(*rank * [2], -1, *lengths).permute(order).reshape(1, -1, *(2 * length for length in lengths))


class Model(nn.Module):
    def __init__(self, name: str, rank: int, sigma: float) -> None:
        super().__init__()
        network, self.sigma = storage.read(storage.SHIPPED / f"{name}.net"), sigma
        parts = zip(network.layers, network.weights, network.biases, strict=True)
        self.convolutions = nn.ModuleList(Convolution(*part, rank) for part in parts)

    def forward(self, noisy: Tensor) -> Tensor:
        maps = {INPUT: noisy / self.sigma}
        for convolution in self.convolutions:
            layer = convolution.layer
            x = convolution(maps[layer.source])
            maps[layer.target] = maps[layer.target] + x if layer.accumulates else x
        return noisy - self.sigma * maps[OUTPUT]


def export(name: str, shape: tuple[int, ...], sigma: float, file: Path) -> None:
    """For one shape, (1, channel, ...), whose lengths are multiples of 8."""
    model = Model(name, len(shape) - 2, sigma)
    torch.onnx.export(model, (torch.zeros(shape),), file, input_names=["noisy"], dynamo=False)
