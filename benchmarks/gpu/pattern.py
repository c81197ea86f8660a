"""The input of every timing, and the places where results are compared, as in Imaging.GpuBenchmarks/Pattern.cs."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

SAMPLE_LENGTH = 2048
FIRST_PRIME, SECOND_PRIME = 2654435761, 2246822519


def draw(shape: Sequence[int]) -> NDArray[np.float32]:
    """Four upright stripes under uniform noise, between 0 and 1."""
    products = np.arange(math.prod(shape), dtype=np.uint32).reshape(shape) * np.uint32(FIRST_PRIME)
    hashes = (products ^ (products >> 15)) * np.uint32(SECOND_PRIME)
    stripes = 4 * np.arange(shape[-1], dtype=np.uint32) // shape[-1] % 2
    return np.asarray((hashes >> 9) + (stripes << 23), np.float32) / np.float32(1 << 24)


def sample(result: NDArray[Any]) -> list[float]:
    """Values from all over an array. A complex number counts as two."""
    if result.dtype not in (np.float32, np.complex64):
        raise TypeError(f"The result is {result.dtype}, but Imaging works in single precision.")
    values = np.ascontiguousarray(result).ravel().view(np.float32)
    return [float(value) for value in values[np.arange(1, SAMPLE_LENGTH + 1) * FIRST_PRIME % values.size]]
