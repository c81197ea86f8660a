"""What a colour camera makes of its sensor's noise: demosaicing, colour correction, a tone curve, smoothing and JPEG."""

import functools
import io
import math
import random

import torch
from PIL import Image
from torch import Tensor
from torch.nn import functional

from chance import happens, ratio, ratios, uniforms
from fields import blurred, mean_of_each

Matrix = tuple[tuple[float, float, float], ...]

YCBCR: Matrix = ((0.299, 0.587, 0.114), (-0.168736, -0.331264, 0.5), (0.5, -0.418688, -0.081312))
RGB: Matrix = ((1, 0, 1.402), (1, -0.344136, -0.714136), (1, 1.772, 0))
OPPONENTS: Matrix = ((3**-0.5, 3**-0.5, 3**-0.5), (2**-0.5, 0, -(2**-0.5)), (6**-0.5, -2 * 6**-0.5, 6**-0.5))


def mixed(x: Tensor, matrix: Matrix) -> Tensor:
    return torch.stack([row[0] * x[:, 0] + row[1] * x[:, 1] + row[2] * x[:, 2] for row in matrix], 1)


def softened(x: Tensor, width: float) -> Tensor:
    return blurred(x, (0, width, width))


def demosaiced(x: Tensor) -> Tensor:
    """Keeps a Bayer pattern of the samples. The colours are interpolated apart, or share their finest detail."""
    rows, columns = ((torch.arange(length) + random.randrange(2)) % 2 for length in x.shape[3:])
    seen = (rows[:, None] + columns == torch.arange(3)[:, None, None, None]).float()
    smooth = softened(seen * x, 0.7) / softened(seen, 0.7)
    apart = torch.lerp(smooth, x, seen)
    mosaic = (seen * x).sum(1, keepdim=True)
    return torch.lerp(apart, softened(apart, 1) + mosaic - softened(mosaic, 1), uniforms(x) ** 0.5)


def noise(clean: Tensor) -> Tensor:
    """The noise in a developed picture, to the first order, so that its mean is zero."""
    light = clean.clamp(min=0) ** 2.2
    balance = torch.cat([uniforms(clean, 1.2, 2.4), uniforms(clean, 1, 1), uniforms(clean, 1.2, 2.4)], 1)
    photons = ratios(clean, 40, 5000)
    x = demosaiced(
        (light * balance / photons + (ratios(clean, 0.3, 4) * balance / photons) ** 2).sqrt() * torch.randn_like(clean)
    )
    x = x + uniforms(clean, 0, 0.8) * (x - x.mean(1, keepdim=True))
    x = x * (light + ratios(clean, 0.004, 0.06)) ** (1 / 2.2 - 1) / 2.2 * torch.sigmoid(12 * (uniforms(clean, 0.9, 1.6) - clean))

    luma, chroma = mixed(x, YCBCR).split([1, 2], 1)
    if happens(0.75):
        chroma = uniforms(clean, 0.4, 1) * softened(chroma, ratio(0.6, 5))
    if happens(0.7):
        base = softened(luma, ratio(0.6, 1.8))
        detail = luma - base
        threshold = uniforms(clean, 0, 1.5) * mean_of_each(detail**2).sqrt()
        luma = base + uniforms(clean, 0.1, 1) * (detail - detail.clamp(-threshold, threshold))
    if happens(0.5):
        luma = luma + uniforms(clean, 0, 1.5) * (luma - softened(luma, ratio(0.7, 2)))
    return mixed(torch.cat([luma, chroma], 1), RGB)


@functools.cache
def quantisation(quality: int) -> Tensor:
    """The steps of an encoder's cosine coefficients, for the brightness and for the colours."""
    file = io.BytesIO()
    Image.new("RGB", (8, 8)).save(file, "JPEG", quality=quality)
    return torch.tensor(list(Image.open(file).quantization.values())).view(2, 8, 8) / 255


def quantised(x: Tensor, steps: Tensor) -> Tensor:
    frequency = torch.arange(8)[:, None]
    cosines = torch.cos(math.pi * frequency * (torch.arange(8) + 0.5) / 8) * torch.where(frequency == 0, 8**-0.5, 0.5)
    both = torch.kron(cosines, cosines)
    blocks = x.unfold(3, 8, 8).unfold(4, 8, 8).flatten(5)
    # Each block's mean is kept out of the products, which a GPU may round to 11 bits.
    mean = blocks.mean(5, keepdim=True)
    rounded = ((blocks - mean) @ both.T / steps.flatten()).round() * steps.flatten()
    blocks = rounded @ both + (8 * mean / steps[0, 0]).round() * steps[0, 0] / 8
    return blocks.unflatten(5, (8, 8)).transpose(4, 5).reshape(x.shape)


def compressed(x: Tensor, quality: int) -> Tensor:
    """After JPEG's losses, with its blocks at any place."""
    shifts, halving = (random.randrange(16), random.randrange(16)), random.choice([(1, 1, 1), (1, 1, 2), (1, 2, 2), (1, 2, 2)])
    luma, chroma = mixed(x, YCBCR).roll(shifts, (3, 4)).split([1, 2], 1)
    luma_steps, chroma_steps = quantisation(quality)
    chroma = functional.interpolate(
        quantised(functional.avg_pool3d(chroma, halving), chroma_steps), x.shape[2:], mode="trilinear"
    )
    x = mixed(torch.cat([quantised(luma, luma_steps), chroma], 1), RGB).roll([-shift for shift in shifts], (3, 4))
    return (255 * x).round() / 255
