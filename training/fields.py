"""Periodic filters of arrays whose last three axes are depth, height and width."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor

AXES = (-3, -2, -1)


def squared_frequencies(shape: Sequence[int], scales: Sequence[float]) -> Tensor:
    """On the grid of a real transform, in cycles a sample times each axis's scale."""
    z, y, x = torch.fft.fftfreq(shape[-3]), torch.fft.fftfreq(shape[-2]), torch.fft.rfftfreq(shape[-1])
    return (scales[0] * z[:, None, None]) ** 2 + (scales[1] * y[:, None]) ** 2 + (scales[2] * x) ** 2


def filtered(x: Tensor, transfer: Tensor) -> Tensor:
    return torch.fft.irfftn(torch.fft.rfftn(x, dim=AXES) * transfer, x.shape[-3:], dim=AXES)


def blurred(x: Tensor, widths: Sequence[float]) -> Tensor:
    """By a sampled Gaussian, which is never negative, however narrow it is."""
    z, y, across = (bell(length, width) for length, width in zip(x.shape[-3:], widths, strict=True))
    return filtered(x, torch.fft.fft(z).real[:, None, None] * torch.fft.fft(y).real[:, None] * torch.fft.rfft(across).real)


def bell(length: int, width: float) -> Tensor:
    values = torch.exp(-0.5 * (torch.fft.fftfreq(length, 1 / length) / max(width, 1e-3)) ** 2)
    return values / values.sum()


def texture(shape: Sequence[int], grains: Sequence[float], slope: float) -> Tensor:
    """A random field of unit variance. Its spectrum is flat above the size of a grain, and falls by a power below."""
    field = filtered(torch.randn(*shape), (1 + 4 * math.pi**2 * squared_frequencies(shape, grains)) ** (-slope / 2))
    return (field - field.mean()) / field.std()


def mean_of_each(x: Tensor) -> Tensor:
    return x.mean(tuple(range(1, x.dim())), keepdim=True)


def peak_of_each(x: Tensor) -> Tensor:
    return x.amax(tuple(range(1, x.dim())), keepdim=True).clamp(min=1e-12)
