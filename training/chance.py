"""Random numbers: single ones from Python's generator, and one for each example from PyTorch's."""

import math
import random

import torch
from torch import Tensor


def seed(*keys: int) -> None:
    random.seed(repr(keys))
    torch.manual_seed(random.getrandbits(62))


def happens(probability: float) -> bool:
    return random.random() < probability


def ratio(least: float, greatest: float) -> float:
    """A number whose logarithm is uniform."""
    return least * math.pow(greatest / least, random.random())


def uniforms(examples: Tensor, least: float = 0, greatest: float = 1) -> Tensor:
    return least + (greatest - least) * torch.rand(len(examples), *[1] * (examples.dim() - 1))


def ratios(examples: Tensor, least: float, greatest: float) -> Tensor:
    return least * (greatest / least) ** uniforms(examples)


def jitters(examples: Tensor, deviation: float) -> Tensor:
    """Factors near one."""
    return torch.exp(deviation * torch.randn_like(uniforms(examples)))


def some(examples: Tensor, probability: float) -> Tensor:
    return uniforms(examples) < probability
