"""The clean colour pictures, from 0 to 1: photographs at many scales and angles, dead leaves, and pages of print."""

import math
import multiprocessing
import random
import string
from pathlib import Path

import numpy as np
import torch
from PIL import Image, ImageDraw, ImageFont
from torch import Tensor
from torch.nn import functional

from chance import happens, ratio, some, uniforms
from leaves import Picture, dead_leaves

# The shares of the patches that each source gives.
PHOTOGRAPHS, LEAVES, PAGES = 0.77, 0.2, 0.03
SHORTEST_SIDE = 160


def read(file: Path) -> Picture:
    return np.asarray(np.asarray(Image.open(file).convert("RGB")) / 255, np.float32)


def draw_leaves(files: list[Path], seed: int) -> Picture:
    generator = np.random.default_rng(seed)
    return dead_leaves([read(files[index])[::2, ::2] for index in generator.integers(len(files), size=2)], generator)


def leaves_of(files: list[Path], count: int, cache: Path) -> list[Tensor]:
    if not cache.exists():
        with multiprocessing.get_context("spawn").Pool() as pool:
            drawn = pool.starmap(draw_leaves, [(files, seed) for seed in range(count)], chunksize=4)
        partial = cache.with_suffix(".partial.npy")
        np.save(partial, np.stack(drawn))
        partial.replace(cache)
    return list(torch.tensor(np.load(cache)).movedim(3, 1))


def page() -> Tensor:
    """Lines of random letters, and rules, in any colours."""
    paper, ink = (tuple(random.randint(*levels) for _ in range(3)) for levels in ((170, 255), (0, 110)))
    picture, size = Image.new("RGB", (512, 512), paper), int(ratio(14, 70))
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(size)
    for top in range(0, 512, int(size * random.uniform(1.1, 2))):
        letters = random.choices(3 * string.ascii_lowercase + string.ascii_uppercase + string.digits + 20 * " ", k=1200 // size)
        pen.text((0, top), "".join(letters), ink, font)
    for _ in range(random.randrange(5)):
        pen.line([random.randrange(512) for _ in range(4)], ink, random.randint(1, 5))
    return torch.tensor(np.asarray(picture)).movedim(2, 0) / 255


def version(picture: Tensor, least: float, greatest: float) -> Tensor:
    """The picture, perhaps turned, and reduced by a factor between two."""
    _, height, width = picture.shape
    x = picture[None]
    if happens(0.4):
        angle = random.uniform(-math.pi / 4, math.pi / 4)
        cosine, sine = math.cos(angle), math.sin(angle)
        turn = torch.tensor([[[cosine, sine * height / width, 0], [-sine * width / height, cosine, 0]]])
        grid = functional.affine_grid(turn, list(x.shape), align_corners=False)
        x = functional.grid_sample(x, grid, "bicubic", "reflection", align_corners=False)
    scale = max(ratio(least, greatest), SHORTEST_SIDE / min(height, width))
    size = [round(scale * height), round(scale * width)]
    return functional.interpolate(x, size, mode=random.choice(["bicubic", "bicubic", "bilinear"]), antialias=True)[0]


class Album:
    """All pictures lie in one array, so that a batch of patches is one gather."""

    def __init__(self, files: list[Path], leaves: list[Tensor], versions: int) -> None:
        photographs = []
        for file in files:
            picture = torch.tensor(read(file)).movedim(2, 0)
            scales = (0.25, 0.85) if file.suffix == ".jpg" else (0.5, 1.05)
            photographs += [version(picture, *scales) for _ in range(versions)]
        pages = [version(page(), 0.35, 0.8) for _ in range(4 * versions)]

        pictures = photographs + leaves + pages
        self.pixels = torch.cat([picture.flatten(1) for picture in pictures], 1)
        self.heights, self.widths = torch.tensor([picture.shape[1:] for picture in pictures]).T
        areas = self.heights * self.widths
        self.starts = areas.cumsum(0) - areas
        # A picture counts by the root of its area: a larger one holds more, but of the same scene.
        parts = areas.sqrt().split([len(photographs), len(leaves), len(pages)])
        shares = (PHOTOGRAPHS, LEAVES, PAGES)
        self.chances = torch.cat([share * part / part.sum() for share, part in zip(shares, parts, strict=True)]).cumsum(0)

    def patches(self, count: int, side: int) -> Tensor:
        """(example, colour, 1, row, column). Of two patches, the one with more detail is the likelier to be taken."""
        first, second = self.crops(count, side), self.crops(count, side)
        first_detail, second_detail = (crop.diff(dim=4).abs().mean((1, 2, 3, 4), keepdim=True) for crop in (first, second))
        x = torch.where(uniforms(first) * (first_detail + second_detail) < first_detail, first, second)
        x = torch.where(some(x, 0.5), x.transpose(3, 4), x)
        x = x.clamp(min=0) ** uniforms(x, 0.75, 1.3)
        grey = x.mean(1, keepdim=True)
        x = grey + uniforms(x, 0.6, 1.6) * (x - grey)
        x = torch.where(some(x, 0.25), torch.stack(random.sample(x.unbind(1), 3), 1), x)
        return torch.where(some(x, 0.1), 1 - x, x).clamp(min=0)

    def crops(self, count: int, side: int) -> Tensor:
        chosen = torch.searchsorted(self.chances, torch.rand(count)).clamp(max=len(self.chances) - 1)

        def places(lengths: Tensor) -> Tensor:
            first = (torch.rand(count) * (lengths - side)).long()[:, None]
            return first + torch.where(some(first, 0.5), torch.arange(side), torch.arange(side).flip(0))

        rows, columns = places(self.heights[chosen]), places(self.widths[chosen])
        at = self.starts[chosen, None, None] + rows[:, :, None] * self.widths[chosen, None, None] + columns[:, None]
        return self.pixels[:, at].movedim(0, 1)[:, :, None]
