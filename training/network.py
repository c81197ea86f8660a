"""Runs a list of layers. Every array is (example, depth, height, width, channel), and a picture has a depth of one."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from layers import INPUT, OUTPUT, Layer


class Network(nn.Module):
    """Estimates noise whose deviation is 1. Its first layer takes each window less its mean, so no offset reaches it."""

    def __init__(self, layers: list[Layer], kinds: int) -> None:
        super().__init__()
        self.layers, self.kinds = layers, kinds
        self.weights = nn.ParameterList(first_weights(layer) for layer in layers)
        self.biases = nn.ParameterList(
            nn.Parameter(torch.zeros(kinds, layer.filters), requires_grad=layer.has_biases) for layer in layers
        )

    def forward(self, noisy: Tensor, kind: Tensor) -> Tensor:
        """`kind` has a row for each example, with a one in the column of its kind."""
        maps = {INPUT: noisy}
        for layer, weights, biases in zip(self.layers, self.weights, self.biases, strict=True):
            source = maps[layer.source]
            x = correlate_centred(layer, source, weights) if layer.source == INPUT else correlate(layer, source, weights)
            if layer.has_biases:
                x = x + (kind @ biases)[:, None, None, None]
            if layer.limit:
                x = x.clamp(-layer.limit, layer.limit)
            if layer.rectifies:
                x = torch.relu(x)
            if layer.spread != (1, 1, 1):
                depth, height, width = maps.get(layer.target, noisy).shape[1:4]
                x = spread(layer, x)[:, :depth, :height, :width]
            maps[layer.target] = maps[layer.target] + x if layer.accumulates else x
        return maps[OUTPUT].to(noisy.dtype)

    def inherit(self, earlier: "Network") -> None:
        """Takes the numbers of each layer that both have, in order. A block that is new adds nothing at first."""
        parts = zip(earlier.layers, earlier.weights, earlier.biases, strict=True)
        unused = [part for part in parts if part[0] in self.layers]
        for layer, weights, biases in zip(self.layers, self.weights, self.biases, strict=True):
            if unused and unused[0][0] == layer:
                _, weights.data[:], biases.data[:] = unused.pop(0)


def first_weights(layer: Layer) -> nn.Parameter:
    """A filter is a row. Whatever adds to a map starts at zero, and so does the estimate."""
    is_silent = layer.accumulates or layer.target == OUTPUT
    return nn.Parameter(torch.randn(layer.filters, layer.taps) * (0 if is_silent else 0.6 / layer.taps**0.5))


def repeat_edges(layer: Layer, x: Tensor) -> Tensor:
    """Extends the source as far as the windows reach, which for an odd length is one sample further."""
    for axis, (padding, stride) in enumerate(zip(layer.padding, layer.stride, strict=True), start=1):
        length = x.shape[axis]
        after = padding + -length % stride
        if after > 0:
            x = x.index_select(axis, torch.arange(-padding, length + after, device=x.device).clamp(0, length - 1))
    return x


def correlate_centred(layer: Layer, x: Tensor, weights: Tensor) -> Tensor:
    x = repeat_edges(layer, x)
    for axis, (window, stride) in enumerate(zip(layer.window, layer.stride, strict=True), start=1):
        x = x.unfold(axis, window, stride)
    windows = x.movedim(4, -1).flatten(4, 6)
    centred = (windows - windows.mean(4, keepdim=True)).flatten(4)
    # With 8 bits, the noise beside a strong edge would be lost in rounding.
    with torch.autocast(x.device.type, enabled=False):
        sums = functional.linear(centred, weights)
    return sums.to(torch.get_autocast_dtype(x.device.type)) if torch.is_autocast_enabled(x.device.type) else sums


def correlate(layer: Layer, x: Tensor, weights: Tensor) -> Tensor:
    """A layer with a stride repeats its source's edges. For any other, the source is zero beyond them."""
    filters = weights.view(layer.filters, *layer.window, layer.inputs)
    if layer.stride != (1, 1, 1):
        return functional.conv3d(repeat_edges(layer, x).movedim(4, 1), filters.movedim(4, 1), stride=layer.stride).movedim(1, 4)
    if layer.window[0] == 1:
        planes = functional.conv2d(x.flatten(0, 1).movedim(3, 1), filters[:, 0].movedim(3, 1), padding=layer.padding[1:])
        return planes.movedim(1, 3).unflatten(0, x.shape[:2])
    return functional.conv3d(x.movedim(4, 1), filters.movedim(4, 1), padding=layer.padding).movedim(1, 4)


def spread(layer: Layer, x: Tensor) -> Tensor:
    """Deals the results of each window out to its box of samples."""
    boxes = x.unflatten(4, (*layer.spread, layer.outputs))
    return boxes.permute(0, 1, 4, 2, 5, 3, 6, 7).flatten(5, 6).flatten(3, 4).flatten(1, 2)
