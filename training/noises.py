"""Spoils clean examples with white noise, counted photons or correlated noise."""

import random
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

import camera
from chance import happens, jitters, ratio, ratios, some, uniforms
from fields import blurred, mean_of_each

# Examples that share one random camera or filter.
ALIKE = 64


class Examples(NamedTuple):
    """What the network is given, what is wanted, and the weight of each squared error."""

    given: Tensor
    truth: Tensor
    weight: Tensor
    # The variance of the read noise, which only counts have.
    read_variance: Tensor


def in_deviations(clean: Tensor, noise: Tensor, sigma: Tensor) -> Examples:
    truth = (clean - mean_of_each(clean)) / sigma
    return Examples(truth + noise / sigma, truth, torch.ones_like(truth), torch.zeros_like(sigma))


def white(clean: Tensor) -> Examples:
    """Most levels are a photograph's. The rest run from a contrast of 5000 deviations to nothing but noise."""
    usual = (2 + 63 * uniforms(clean) ** 1.4) / 255
    sigma = torch.where(some(clean, 0.12), ratios(clean, 2e-4, 0.02), usual)
    sigma = torch.where(some(clean, 0.06), ratios(clean, 0.25, 8), sigma)
    return in_deviations(clean, sigma * torch.randn_like(clean), sigma)


def read_noise(examples: Tensor) -> Tensor:
    return some(examples, 0.6) * ratios(examples, 0.3, 6)


def stabilise(photons: Tensor, read_variance: Tensor) -> Tensor:
    """The library's Stabilizer.Apply."""
    root = (photons.clamp(min=0) + read_variance + 0.375).sqrt()
    return 2 * root + photons.clamp(max=0) / root


def photons_of(denoised: Tensor, read_variance: Tensor) -> Tensor:
    """The library's Stabilizer.Invert."""
    dark = read_variance + 0.375
    rise = denoised - 2 * dark.sqrt()
    photons = rise.clamp(min=0) ** 2 / 4 + rise * dark.sqrt()
    darkness = torch.exp(-photons.clamp(min=0) / (0.6 + 0.5 * read_variance.sqrt()))
    return photons + 0.25 + darkness * (0.1 * read_variance / (dark + 0.4) - 0.25)


def counts(clean: Tensor) -> Examples:
    """From one photon at the brightest sample. The gain is a little off, and the detector may add a tube's faults."""
    peak = torch.where(some(clean, 0.15), ratios(clean, 300, 50000), ratios(clean, 1, 400))
    sky, read = some(clean, 0.5) * ratios(clean, 0.01, 100), read_noise(clean)
    light = sky + (peak + 2 * (sky + read**2).sqrt()) * clean.clamp(min=0) ** torch.where(some(clean, 0.3), 2.2, 1.0)
    photons = torch.poisson(light)
    excess = some(clean, 0.3) * uniforms(clean, 0, 0.5)
    noise = photons - light + (photons * excess**2 + read**2).sqrt() * torch.randn_like(clean)
    noise = noise + some(clean, 0.15) * uniforms(clean, 0, 0.15) * noise.roll(1, 4)

    units = jitters(clean, 0.08) / (1 + excess**2)
    light, measured, read_variance = units * light, units * (light + noise), (units * read) ** 2
    # A weight that depends on the data alone leaves the best estimate unbiased. This one lies between a plain error's and that
    # of an error in deviations.
    nearby = blurred(measured, (1, 2, 2)).clamp(min=0) + read_variance + 0.375
    return Examples(stabilise(measured, read_variance), light, (nearby * mean_of_each(nearby)).rsqrt(), read_variance)


def coarse_level(noise: Tensor) -> Tensor:
    """About what the library measures: white noise's deviation, were it as strong at the worse of two coarser scales."""
    if noise.shape[1] == 3:
        noise = camera.mixed(noise, camera.OPPONENTS)
    levels = []
    for scale in (2, 4):
        means = functional.avg_pool3d(noise, (1, scale, scale))
        levels.append(scale / 2 * means.diff(dim=3).diff(dim=4).square().mean((2, 3, 4), keepdim=True).sqrt())
    return torch.cat(levels, 1).amax(1, keepdim=True)


def smoothed_noise(clean: Tensor) -> Tensor:
    """As interpolation or a reconstruction leaves it. It may be grey, depend on the level, and have a white part."""
    width = ratio(0.45, 1.8)
    widths = (random.uniform(0, width), width * random.uniform(0.6, 1), width * random.uniform(0.6, 1))
    noise = blurred(torch.randn_like(clean), widths)
    noise = noise + uniforms(clean, -0.7, 2) * noise.mean(1, keepdim=True)
    noise = noise / noise.std() + some(clean, 0.4) * uniforms(clean, 0, 0.6) * torch.randn_like(clean)
    return ratios(clean, 0.004, 0.12) * noise * (clean + 0.1) ** (some(clean, 0.5) * uniforms(clean, -0.3, 0.5))


def correlated(clean: Tensor, channels: int) -> Examples:
    """Pictures are given in colour, for the camera's sake. The level that the network is told is only roughly right."""
    is_picture = clean.shape[2] == 1
    truths, noises = [], []
    for group in clean.split(ALIKE if is_picture else 4):
        if is_picture and happens(0.7):
            group = blurred(group, (0, *2 * [random.uniform(0.3, 1.2)]))
            noise = camera.noise(group)
        else:
            noise = smoothed_noise(group)
        if is_picture and happens(0.7):
            noise = camera.compressed(group + noise, random.randint(70, 100)) - group
        truths.append(group)
        noises.append(noise)

    clean, noise = torch.cat(truths), torch.cat(noises)
    if clean.shape[1] > channels:
        clean, noise = camera.mixed(clean, camera.YCBCR[:1]), camera.mixed(noise, camera.YCBCR[:1])
    return in_deviations(clean, noise, 0.9 * jitters(clean, 0.3) * coarse_level(noise).clamp(min=1e-3))
