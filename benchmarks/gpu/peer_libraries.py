"""The few things in which CuPy, NumPy, JAX and PyTorch differ. All else is written once, for `xp`, their common functions."""

import importlib.metadata
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = Any
State = tuple[Any, ...]
Step = Callable[..., State]


@dataclass(frozen=True)
class Workload:
    """What is timed is `state = step(state, *constants)`, and its result is the first of the state."""

    step: Step
    # They are arguments so that JAX does not compile them into the step.
    constants: tuple[Any, ...]
    state: State = (None,)
    # What the result is multiplied by before it is compared with Imaging's.
    scale: float = 1


class WithoutCuda(Exception):
    pass


class Library:
    """NumPy, and what the others have in common with it."""

    def __init__(self, device: str) -> None:
        self.xp: Any = np
        self.version = np.__version__

    def to_device(self, array: NDArray[Any]) -> Array:
        return self.xp.asarray(array)

    def to_host(self, array: Array) -> NDArray[Any]:
        return np.asarray(array)

    def copy(self, array: Array) -> Array:
        return array.copy()

    def compile(self, step: Step) -> Step:
        return step

    def wait(self, state: State) -> None:
        """Returns when the device has done all its work."""

    def convolve(self, x: Array, weights: Array, biases: Array | None, stride: int, padding: int, tf32: bool) -> Array:
        """A network's layer on (picture, channel, row, column), with weights as (filter, channel, row, column)."""
        raise NotImplementedError


class CuPy(Library):
    def __init__(self, device: str) -> None:
        import cupy

        self.xp = cupy
        self.version = f"{cupy.__version__}, on CUDA {cupy.cuda.runtime.runtimeGetVersion()}"

    def to_host(self, array: Array) -> NDArray[Any]:
        return np.asarray(self.xp.asnumpy(array))

    def wait(self, state: State) -> None:
        self.xp.cuda.Device().synchronize()


class Jax(Library):
    def __init__(self, device: str) -> None:
        # With the platform named, JAX fails instead of falling back on the CPU.
        os.environ["JAX_PLATFORMS"] = device
        os.environ["JAX_TRACEBACK_FILTERING"] = "off"
        import jax

        try:
            kind = jax.devices()[0].device_kind
        except (RuntimeError, AssertionError) as error:
            names = [str(package.name).replace("_", "-") for package in importlib.metadata.distributions()]
            if device == "cuda" and not any(name.startswith("jax-cuda") for name in names):
                raise WithoutCuda from error
            raise
        self.jax, self.xp = jax, jax.numpy
        self.version = f"{jax.__version__}, on {kind}"

    def compile(self, step: Step) -> Step:
        compiled: Step = self.jax.jit(step)
        return compiled

    def wait(self, state: State) -> None:
        self.jax.block_until_ready(state)

    def convolve(self, x: Array, weights: Array, biases: Array | None, stride: int, padding: int, tf32: bool) -> Array:
        precision = self.jax.lax.Precision.DEFAULT if tf32 else self.jax.lax.Precision.HIGHEST
        sums = self.jax.lax.conv_general_dilated(x, weights, (stride, stride), [(padding, padding)] * 2, precision=precision)
        return sums if biases is None else sums + biases[:, None, None]


class PyTorch(Library):
    def __init__(self, device: str) -> None:
        import torch

        if device == "cuda" and not torch.backends.cuda.is_built():
            raise WithoutCuda
        torch.backends.cudnn.benchmark = True
        self.xp, self.device = torch, device
        self.version = f"{torch.__version__}, on {torch.cuda.get_device_name() if device == 'cuda' else device}"

    def to_device(self, array: NDArray[Any]) -> Array:
        return self.xp.from_numpy(np.ascontiguousarray(array)).to(self.device)

    def to_host(self, array: Array) -> NDArray[Any]:
        return np.asarray(array.cpu().numpy())

    def copy(self, array: Array) -> Array:
        return array.clone()

    def wait(self, state: State) -> None:
        if self.device == "cuda":
            self.xp.cuda.synchronize()

    def convolve(self, x: Array, weights: Array, biases: Array | None, stride: int, padding: int, tf32: bool) -> Array:
        self.xp.backends.cudnn.allow_tf32 = tf32
        return self.xp.nn.functional.conv2d(x, weights, biases, stride, padding)


LIBRARIES: dict[str, type[Library]] = {"NumPy": Library, "CuPy": CuPy, "JAX": Jax, "PyTorch": PyTorch}
