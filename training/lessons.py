"""What each network is shown in a step, and how its estimate is scored."""

from dataclasses import dataclass

import torch
from torch import Tensor

import deconvolutions
import noises
from fields import mean_of_each
from layers import Extent, Kind
from noises import Examples
from scenes import Scenes


@dataclass(frozen=True)
class Lesson:
    channels: int
    # The examples of each kind in a step.
    batch: dict[Kind, int]
    # Rounds take these shapes in turn.
    shapes: list[Extent]
    # An example's loss is the logarithm of its mean squared error plus this, so that nearly empty ones do not rule.
    least_error: float

    def kinds(self) -> Tensor:
        return torch.eye(len(self.batch)).repeat_interleave(torch.tensor(list(self.batch.values())), 0)

    def losses(self, batch: Examples, estimate: Tensor) -> Tensor:
        """For each example."""
        sizes = list(self.batch.values())
        parts = zip(self.batch, batch.given.split(sizes), estimate.split(sizes), batch.read_variance.split(sizes), strict=True)
        results = torch.cat([result_of(*part) for part in parts])
        return torch.log(mean_of_each(batch.weight * (results - batch.truth) ** 2).flatten() + self.least_error)

    def draw(self, scenes: Scenes, pools: dict[Kind, Examples], steps: int, shape: Extent) -> Examples:
        """The batches of some steps, along a new first axis."""

        def clean(count: int, specimen_share: float) -> Tensor:
            return scenes.stacks(count, shape) if shape[0] > 1 else scenes.pictures(count, self.channels, specimen_share)

        def examples(kind: Kind, count: int) -> Examples:
            if kind == Kind.WHITE:
                return noises.white(clean(count, 0.06))
            if kind == Kind.COUNTS:
                return noises.counts(clean(count, 0.55))
            if kind == Kind.CORRELATED:
                return noises.correlated(clean(count, 0) if shape[0] > 1 else scenes.pictures(count, 3, 0.05), self.channels)
            return deconvolutions.patches(pools[kind], count, shape)

        drawn = [examples(kind, steps * count) for kind, count in self.batch.items()]
        return Examples(
            *(
                torch.cat([part.unflatten(0, (-1, steps)).transpose(0, 1) for part in parts], 1)
                for parts in zip(*drawn, strict=True)
            )
        )


def result_of(kind: Kind, given: Tensor, estimate: Tensor, read_variance: Tensor) -> Tensor:
    if kind == Kind.COUNTS:
        return noises.photons_of(given - estimate, read_variance)
    if kind in (Kind.DECONVOLVED, Kind.REFINED):
        return deconvolutions.light_of(given, estimate)
    return given - estimate


PICTURE = (1, 128, 128)
LESSONS = {
    "grey": Lesson(1, {Kind.WHITE: 46, Kind.COUNTS: 12, Kind.CORRELATED: 6}, [PICTURE], 0.04),
    "colour": Lesson(3, {Kind.WHITE: 42, Kind.COUNTS: 4, Kind.CORRELATED: 10}, [PICTURE], 0.03),
    "volume": Lesson(
        1,
        {Kind.WHITE: 3, Kind.COUNTS: 4, Kind.CORRELATED: 1, Kind.DECONVOLVED: 3, Kind.REFINED: 3},
        [*4 * [(32, 64, 64)], (8, 128, 128)],
        0.015,
    ),
}
