"""Clean examples, as (example, channel, depth, height, width), which are not negative and reach about one."""

import random

import torch
from torch import Tensor
from torch.nn import functional

import camera
import optics
import specimens
from album import Album
from chance import happens, ratio, ratios, some, uniforms
from fields import blurred, filtered, peak_of_each, texture
from layers import Extent

# The share of a picture network's examples that show specimens, and of the volume network's that are series in time.
SPECIMEN_SHARE, SERIES_SHARE = 0.12, 0.22


def cut(volumes: Tensor, shape: Extent) -> Tensor:
    """All the boxes of a shape that fill some volumes."""
    for axis, length in enumerate(shape, start=2):
        volumes = volumes.unfold(axis, length, length)
    return volumes.movedim(1, 4).flatten(0, 3)


def shuffled(examples: Tensor) -> Tensor:
    return examples[torch.randperm(len(examples))]


def with_coarser_colours(x: Tensor) -> Tensor:
    """As demosaicing and JPEG leave a photograph that has not been reduced."""
    luma, chroma = camera.mixed(x, camera.YCBCR).split([1, 2], 1)
    padded = functional.pad(chroma, (8, 8, 8, 8, 0, 0), "reflect")
    chroma = camera.softened(padded, random.uniform(0.5, 1.4))[..., 8:-8, 8:-8]
    return camera.mixed(torch.cat([luma, chroma], 1), camera.RGB).clamp(min=0)


class Scenes:
    def __init__(self, album: Album, specimen_count: int) -> None:
        self.album = album
        self.volumes = specimens.make(specimen_count)
        self.microscopes = [optics.microscope() for _ in range(1 + specimen_count // 3)]
        self.planes = torch.cat([self.sections() for _ in range(2 * specimen_count)])

    def stack(self) -> Tensor:
        """A specimen through a microscope, or nearly as it is."""
        scene = specimens.mixture(self.volumes)
        if happens(0.75):
            scene = filtered(scene, random.choice(self.microscopes)[0])
        else:
            scene = blurred(scene, 3 * [random.uniform(0, 1)])
        scene = scene.clamp(min=0) / scene.max().clamp(min=1e-12)
        return 1 - scene if happens(0.08) else scene

    def sections(self) -> Tensor:
        """A few pictures of one stack: single planes, and projections."""
        stack = self.stack()
        slab = stack[24 : 24 + random.randint(2, 24)]
        planes = torch.stack([stack[26], stack[32], stack[38], slab.amax(0) if happens(0.5) else slab.mean(0)])[:, None, None]
        return planes / peak_of_each(planes).clamp(min=0.01)

    def micrographs(self, count: int) -> Tensor:
        x = self.planes[torch.randint(len(self.planes), (count,))]
        x = x.roll([random.randrange(length) for length in x.shape[3:]], (3, 4))
        return torch.where(some(x, 0.5), x.transpose(3, 4), x)

    def photographs(self, count: int, channels: int) -> Tensor:
        x = self.album.patches(count, specimens.SHAPE[1])
        if channels == 3:
            return torch.cat([with_coarser_colours(part) if happens(0.5) else part for part in x.chunk(8)])
        mix = torch.rand(count, 3, 1, 1, 1) + 0.05
        return (x * mix).sum(1, keepdim=True) / mix.sum(1, keepdim=True)

    def pictures(self, count: int, channels: int, specimen_share: float = SPECIMEN_SHARE) -> Tensor:
        """Photographs, and micrographs whose channels show different things, with more or less crosstalk."""
        others = round(specimen_share * count)
        x = self.micrographs(others * channels).view(others, channels, 1, *specimens.SHAPE[1:])
        if channels == 3:
            mixing = torch.rand(others, 3, 3) ** 2 * uniforms(x).view(-1, 1, 1) ** 3
            mixing += torch.diag_embed(torch.rand(others, 3))
            x = (mixing @ x.flatten(2)).view_as(x)
        return shuffled(torch.cat([x, self.photographs(count - others, channels)]))

    def series(self, count: int, shape: Extent) -> Tensor:
        """Pictures that drift, shake, flow and flicker behind moving spots. Some change at a cut, or in every frame."""
        frames, side, _ = shape
        time = torch.arange(frames).view(1, frames, 1, 1, 1) - frames / 2

        def moving(pictures: Tensor) -> Tensor:
            speed = ratios(pictures, 0.01, 3) * some(pictures, 0.85)
            velocity = speed * torch.randn(count, 1, 1, 1, 2)
            flow = texture((count, 2, 1, side, side), (1, *2 * [ratio(4, 30)]), 8).movedim(1, 4)
            shake = speed * some(pictures, 0.3) * torch.randn(count, frames, 1, 1, 2)
            shift = time * (velocity + speed * uniforms(pictures, 0, 0.5) ** 2 * flow) + shake
            places = torch.arange(side) - (side - 1) / 2
            grid = (torch.stack(torch.meshgrid(places, places, indexing="xy"), -1) + shift) * (2 / pictures.shape[4])
            sampled = functional.grid_sample(pictures[:, 0], grid.flatten(1, 2), "bicubic", "reflection", align_corners=False)
            return sampled.view(count, 1, *shape).clamp(min=0)

        x = moving(self.pictures(count, 1, 0.6))
        x = x + some(x, 0.4) * uniforms(x) * moving(self.micrographs(count))
        frame = time.view(1, 1, frames, 1, 1)
        x = torch.where(some(x, 0.15) & (frame > frames * uniforms(x, -0.5, 0.5)), shuffled(x), x)
        unrelated = self.pictures(count * frames, 1, 0.5)[..., :side, :side].reshape(x.shape)
        x = torch.where(some(x, 0.08), unrelated, x)
        flicker = some(x, 0.3) * ratios(x, 0.01, 0.2) * torch.randn(count, 1, frames, 1, 1)
        return x * torch.exp(flicker - ratios(x, 1e-4, 0.03) * frame)

    def stacks(self, count: int, shape: Extent) -> Tensor:
        moving = max(1, round(SERIES_SHARE * count))
        boxes: list[Tensor] = []
        while sum(map(len, boxes)) <= count - moving:
            # A dim corner of a stack stays dim, so that empty regions are seen too.
            parts = cut(self.stack().roll(random.randrange(specimens.SHAPE[0]), 0)[None, None], shape)
            boxes.append(parts / peak_of_each(parts).clamp(min=0.1))
        return shuffled(torch.cat([torch.cat(boxes)[: count - moving], self.series(moving, shape)]))
