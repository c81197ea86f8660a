"""Copies, transforms and solvers' steps as a user of an array library writes them, with the constants of Workloads.cs."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pattern import draw
from peer_libraries import Array, Library, State, Workload

TV_WEIGHT, ADMM_WEIGHT, ADMM_PENALTY, RELAXATION = 0.1, 0.01, 0.1, 1.8
LONGEST_BLUR = 31


def copy(library: Library, shape: list[int]) -> Workload:
    return Workload(lambda _, x: (library.copy(x),), (library.to_device(draw(shape)),))


def complex_transform(library: Library, shape: list[int]) -> Workload:
    """Imaging's is unitary. A peer would take another pass for that, which it is spared."""
    z = library.to_device(draw(shape) * np.complex64(1 + 1j))
    return Workload(lambda _, z: (library.xp.fft.fftn(z),), (z,), scale=math.prod(shape) ** -0.5)


def real_transform_pair(library: Library, shape: list[int]) -> Workload:
    fft = library.xp.fft
    return Workload(lambda _, x: (fft.irfftn(fft.rfftn(x)),), (library.to_device(draw(shape)),))


def tv_denoising(library: Library, shape: list[int]) -> Workload:
    """The accelerated primal-dual method of Chambolle and Pock."""
    xp = library.xp
    squared_norm = sum(4 * math.cos(math.pi / (2 * length)) ** 2 for length in shape)

    def step(state: State, y: Array) -> State:
        x, ahead, down, right, tau = state
        sigma = 1 / (squared_norm * tau)
        down = down + sigma * (xp.concatenate([ahead[1:], ahead[-1:]], 0) - ahead)
        right = right + sigma * (xp.concatenate([ahead[:, 1:], ahead[:, -1:]], 1) - ahead)
        gain = TV_WEIGHT / xp.clip(xp.sqrt(down * down + right * right), TV_WEIGHT, None)
        down, right = gain * down, gain * right
        # The last difference along each axis is zero, so rolling it to the front does no harm.
        divergence = down - xp.roll(down, 1, 0) + right - xp.roll(right, 1, 1)
        following = (x + tau * (divergence + y)) / (1 + tau)
        theta = (1 + tau) ** -0.5
        return following, following + theta * (following - x), down, right, theta * tau

    y = library.to_device(draw(shape))
    return Workload(step, (y,), (y, y, xp.zeros_like(y), xp.zeros_like(y), 0.5))


def blur_spectrum(shape: list[int]) -> NDArray[np.complex64]:
    psf = draw([min(LONGEST_BLUR, length // 2) for length in shape])
    padded = np.pad(psf / psf.sum(), [(0, length - side) for length, side in zip(shape, psf.shape, strict=True)])
    centred = np.roll(padded, [-(side // 2) for side in psf.shape], tuple(range(len(shape))))
    return np.fft.rfftn(centred).astype(np.complex64)


def admm(library: Library, shape: list[int]) -> Workload:
    """Over-relaxed ADMM with z = Dx and a fixed penalty. It keeps z and the target z − u for Dx."""
    xp, threshold = library.xp, ADMM_WEIGHT / ADMM_PENALTY

    def differences(x: Array) -> list[Array]:
        return [xp.roll(x, -1, axis) - x for axis in (0, 1)]

    def step(state: State, fitted: Array, inverse: Array) -> State:
        _, z, target = state
        force = xp.roll(target[0], 1, 0) - target[0] + xp.roll(target[1], 1, 1) - target[1]
        x = xp.fft.irfftn(inverse * xp.fft.rfftn(fitted + ADMM_PENALTY * force))
        v = [RELAXATION * d + (2 - RELAXATION) * z[axis] - target[axis] for axis, d in enumerate(differences(x))]
        gain = 1 - threshold / xp.clip(xp.sqrt(v[0] * v[0] + v[1] * v[1]), threshold, None)
        reflection = 2 * gain - 1
        return x, [gain * part for part in v], [reflection * part for part in v]

    y, blur = draw(shape), blur_spectrum(shape)
    down, across = np.sin(np.pi * np.fft.fftfreq(shape[0])), np.sin(np.pi * np.fft.rfftfreq(shape[1]))
    inverse = 1 / (np.abs(blur) ** 2 + ADMM_PENALTY * 4 * (down[:, None] ** 2 + across**2))
    fitted = np.fft.irfftn(blur.conj() * np.fft.rfftn(y))
    x = library.to_device(y)
    constants = tuple(library.to_device(array.astype(np.float32)) for array in (fitted, inverse))
    return Workload(step, constants, (x, differences(x), differences(x)))


def richardson_lucy(library: Library, shape: list[int]) -> Workload:
    """The textbook's step with a periodic blur, from a flat start."""
    fft = library.xp.fft

    def step(state: State, y: Array, blur: Array, mirrored: Array) -> State:
        (x,) = state
        return (x * fft.irfftn(mirrored * fft.rfftn(y / fft.irfftn(blur * fft.rfftn(x)))),)

    y, blur = draw(shape), blur_spectrum(shape)
    return Workload(step, tuple(map(library.to_device, (y, blur, blur.conj()))), (library.to_device(np.full_like(y, y.mean())),))


STEPS: dict[str, Callable[[Library, list[int]], Workload]] = {
    "copy": copy,
    "complex-fft": complex_transform,
    "real-fft": real_transform_pair,
    "tv": tv_denoising,
    "admm": admm,
    "richardson-lucy": richardson_lucy,
}
