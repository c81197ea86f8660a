"""Joseph's projector from PyTorch's grid_sample, and its adjoint from that function's gradient."""

import math

import numpy as np
import torch

from pattern import draw
from peer_libraries import Array, Library, State, Workload

FIRST_ANGLE = 0.1

# The most samples that are interpolated at once, which bounds the memory.
CHUNK = 1 << 25


class Scanner:
    """The geometry of Workloads.cs. Lengths are in voxels, from the middle of a volume whose slices are square."""

    def __init__(self, library: Library, shape: list[int], views: int, is_cone: bool) -> None:
        self.slices, self.side, self.is_cone = shape[0], shape[2], is_cone
        angles = np.radians(FIRST_ANGLE + (360 if is_cone else 180) * np.arange(views) / views)
        self.cos, self.sin = (library.to_device(wave(angles).astype(np.float32)) for wave in (np.cos, np.sin))
        self.places, self.heights = (
            library.to_device(np.arange(length, dtype=np.float32) - (length - 1) / 2) for length in (self.side, self.slices)
        )
        self.curvature = 1 / (2 * self.side) if is_cone else 0
        count = max(1, CHUNK // math.prod(shape))
        self.chunks = [slice(first, first + count) for first in range(0, views, count)]

    def rays(self, views: slice) -> tuple[Array, Array]:
        """Where rays cross the planes, as grid_sample's coordinates, and their lengths between planes as (view, row, bin)."""
        cos, sin = self.cos[views, None, None, None], self.sin[views, None, None, None]
        bins, heights, planes = self.places[:, None], self.heights[:, None, None], self.places
        tilt, climb = self.curvature * bins, self.curvature * heights
        dx, dy = tilt * cos - sin, tilt * sin + cos
        is_steep = dy.abs() >= dx.abs()
        pace = torch.where(is_steep, dy, dx)
        depth = (planes - bins * torch.where(is_steep, sin, cos)) / pace
        lengths = (torch.sqrt(1 + tilt**2 + climb**2) / pace.abs())[..., 0]
        coordinates = [2 / self.side * (bins * cos + depth * dx), -2 / self.side * (bins * sin + depth * dy)]
        if not self.is_cone:
            return torch.stack(coordinates, -1).reshape(1, -1, self.side, 2), lengths
        coordinates.append(2 / self.slices * heights * (1 + self.curvature * depth))
        return torch.stack(torch.broadcast_tensors(*coordinates), -1).reshape(1, -1, self.side, self.side, 3), lengths

    def source(self, volume: Array) -> Array:
        """A parallel beam treats the slices as the channels of one picture."""
        return volume[None, None] if self.is_cone else volume[None]

    def forward(self, _: State, volume: Array) -> State:
        parts = []
        for views in self.chunks:
            grid, lengths = self.rays(views)
            sums = torch.nn.functional.grid_sample(self.source(volume), grid, align_corners=False).sum(-1)
            if not self.is_cone:
                sums = sums.reshape(self.slices, -1, self.side).transpose(0, 1)
            parts.append(lengths * sums.reshape(lengths.shape))
        return (torch.cat(parts),)

    def back(self, _: State, scan: Array) -> State:
        """Calls the gradient itself, because autograd would project forward first."""
        gradient = torch.ops.aten.grid_sampler_3d_backward if self.is_cone else torch.ops.aten.grid_sampler_2d_backward
        linear, zeros_outside = 0, 0
        total = self.source(scan.new_zeros(self.slices, self.side, self.side))
        for views in self.chunks:
            grid, lengths = self.rays(views)
            weighted = lengths * scan[views] if self.is_cone else (lengths * scan[views]).transpose(0, 1)
            samples = weighted.reshape(*total.shape[:2], *grid.shape[1:-2], 1).expand(*total.shape[:2], *grid.shape[1:-1])
            total += gradient(samples, total, grid, linear, zeros_outside, False, [True, False])[0]
        return (total,)


def projection(library: Library, shape: list[int], views: int, is_cone: bool, is_forward: bool) -> Workload:
    scanner = Scanner(library, shape, views, is_cone)
    if is_forward:
        return Workload(scanner.forward, (library.to_device(draw(shape)),))
    return Workload(scanner.back, (library.to_device(draw([views, shape[0], shape[2]])),))
