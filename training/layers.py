"""The shapes of the three networks, as lists of layers. docs/network.md describes them."""

import math
from dataclasses import dataclass
from enum import IntEnum

# Depth, height and width.
Extent = tuple[int, int, int]

# The maps that layers read and write. Features of each scale have a further one, from FIRST_SCALE on.
INPUT, OUTPUT, SPARE, FIRST_SCALE = range(4)

# The first layer's results are cut off at this many deviations of the noise, so no contrast can make an estimate large.
LIMIT = 32


class Kind(IntEnum):
    """What spoils the input. A network has a set of biases for each kind that it knows, and shares its weights among them."""

    WHITE = 0
    COUNTS = 1
    CORRELATED = 2
    DECONVOLVED = 3
    REFINED = 4


@dataclass(frozen=True)
class Layer:
    """A correlation from one map to another. Each window fills a box of `spread` samples of the target."""

    source: int
    target: int
    inputs: int
    outputs: int
    window: Extent = (1, 1, 1)
    stride: Extent = (1, 1, 1)
    spread: Extent = (1, 1, 1)
    limit: int = 0
    rectifies: bool = False
    accumulates: bool = False

    @property
    def filters(self) -> int:
        return math.prod(self.spread) * self.outputs

    @property
    def taps(self) -> int:
        return math.prod(self.window) * self.inputs

    @property
    def padding(self) -> tuple[int, ...]:
        return tuple((window - stride) // 2 for window, stride in zip(self.window, self.stride, strict=True))

    @property
    def has_biases(self) -> bool:
        return self.rectifies or self.source == INPUT


@dataclass(frozen=True)
class Scale:
    """The channels at one scale of a U-net, and its residual blocks on the way down and on the way up."""

    channels: int
    down: int
    up: int = 0


def u_net(channels: int, first_window: Extent, scales: list[Scale]) -> list[Layer]:
    """Each scale is half as fine as the one before. In a volume, a block's second layer looks along the depth alone."""
    is_volume = first_window[0] > 1
    half = (2 if is_volume else 1, 2, 2)
    in_plane = (1, 3, 3)
    second = (3, 1, 1) if is_volume else in_plane

    def blocks(place: int, width: int, count: int) -> list[Layer]:
        return count * [
            Layer(place, SPARE, width, width, in_plane, rectifies=True),
            Layer(SPARE, place, width, width, second, accumulates=True),
        ]

    def from_scale(index: int) -> list[Layer]:
        place, scale = FIRST_SCALE + index, scales[index]
        layers = blocks(place, scale.channels, scale.down)
        if index + 1 < len(scales):
            wider = scales[index + 1].channels
            layers.append(Layer(place, place + 1, scale.channels, wider, half, stride=half))
            layers += from_scale(index + 1)
            layers.append(Layer(place + 1, place, wider, scale.channels, spread=half, accumulates=True))
        return layers + blocks(place, scale.channels, scale.up)

    return [
        Layer(INPUT, FIRST_SCALE, channels, scales[0].channels, first_window, stride=half, limit=LIMIT),
        *from_scale(0),
        Layer(FIRST_SCALE, OUTPUT, scales[0].channels, channels, in_plane, spread=half),
    ]


SHAPES = {
    "grey": u_net(1, (1, 6, 6), [Scale(48, 2, 2), Scale(96, 2, 3), Scale(128, 1)]),
    "colour": u_net(3, (1, 6, 6), [Scale(64, 2, 2), Scale(96, 5)]),
    "volume": u_net(1, (4, 4, 4), [Scale(48, 2, 2), Scale(128, 5)]),
}
