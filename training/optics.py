"""Transfer functions of microscopes, on the specimens' periodic grid."""

import math
import random

import torch
from torch import Tensor

from chance import happens, ratio
from fields import bell
from specimens import SHAPE

# A pupil is sampled this many times as finely as the grid needs, so that the widest cones do not overlap themselves.
FINER = 2


def focus(radius: float, axial_band: float, sine: float, aberration: float) -> Tensor:
    """A scalar pupil's intensity. Its radius is in cycles a sample, and its band along the axis in cycles a plane."""
    depth, side, _ = SHAPE
    across = torch.fft.fftfreq(FINER * side) / radius
    squared = across[:, None] ** 2 + across**2
    defocus = (1 - (1 - sine**2 * squared.clamp(max=1)).sqrt()) * (axial_band / (1 - math.sqrt(1 - sine**2)))
    spherical, coma = 6 * squared**2 - 6 * squared, (3 * squared - 2) * across
    waves = aberration * (spherical + 0.4 * coma) + torch.fft.fftfreq(depth, 1 / depth)[:, None, None] * defocus
    intensity = torch.fft.ifft2((squared <= 1) * torch.exp(2j * math.pi * waves)).abs() ** 2
    return intensity.view(depth, FINER, side, FINER, side).sum((1, 3))


def microscope() -> Tensor:
    """The transfer functions of a random widefield, confocal or light-sheet microscope: as it is, and as it may be described."""
    radius, sine = ratio(0.12, 0.48), random.uniform(0.5, 0.96)
    axial_band, aberration = ratio(0.1, 0.7), random.gauss(0, 0.06)
    kind = random.choice(["widefield", "widefield", "widefield", "confocal", "confocal", "confocal", "sheet", "Gaussian"])
    pinhole, sheet = random.uniform(0.05, 0.5) / radius, ratio(0.8, 5)
    planes = torch.fft.fftfreq(SHAPE[0], 1 / SHAPE[0]).abs() <= random.randint(10, 32)

    def transfer(scale: float, aberration: float) -> Tensor:
        psf = focus(radius * scale, axial_band * scale, sine, aberration)
        if kind == "confocal":
            opening = torch.fft.rfft2(bell(SHAPE[1], pinhole)[:, None] * bell(SHAPE[2], pinhole))
            psf = psf * torch.fft.irfft2(torch.fft.rfft2(psf) * opening).clamp(min=0)
        elif kind == "sheet":
            psf = psf * bell(SHAPE[0], sheet)[:, None, None]
        elif kind == "Gaussian":
            width = 0.22 / (radius * scale)
            psf = bell(SHAPE[0], 0.35 / axial_band)[:, None, None] * bell(SHAPE[1], width)[:, None] * bell(SHAPE[2], width)
        psf = psf * planes[:, None, None]
        return torch.fft.rfftn(psf / psf.sum())

    true = transfer(1, aberration)
    return torch.stack([true, transfer(random.uniform(0.98, 1.1), aberration / 2) if happens(0.25) else true])
