"""SOAP (Vyas et al. 2024): Adam in the eigenvectors of the gradient's covariance along each axis of a weight."""

from typing import Any

import torch
from torch import Tensor

MOMENTUM, MEMORY, REFRESH = 0.93, 0.99, 20


def rotate(x: Tensor, bases: list[Tensor]) -> Tensor:
    """Each product takes the first axis and leaves it last, so all of them restore the order."""
    for basis in bases:
        x = torch.tensordot(x, basis, dims=([0], [0]))
    return x


def direction(gradient: Tensor, state: dict[str, Any]) -> Tensor:
    """The step for one weight at a learning rate of 1. `state` starts empty, and is all that must be kept."""
    g = gradient.flatten(2) if gradient.dim() > 2 else gradient
    if not state:
        state.update(step=0, mean=torch.zeros_like(g), square=torch.zeros_like(g))
        state.update(covariances=[torch.zeros(n, n) for n in g.shape], bases=[torch.eye(n) for n in g.shape])
    state["step"] += 1
    state["mean"].lerp_(g, 1 - MOMENTUM)
    state["square"].lerp_(rotate(g, state["bases"]) ** 2, 1 - MEMORY)
    size = (state["square"] / (1 - MEMORY ** state["step"])).sqrt() + 1e-12
    step = (rotate(state["mean"], state["bases"]) / (1 - MOMENTUM ** state["step"]) / size).clamp(-3, 3)
    step = rotate(step, [basis.T for basis in state["bases"]])
    for axis, covariance in enumerate(state["covariances"]):
        rows = g.movedim(axis, 0).reshape(g.shape[axis], -1)
        covariance.lerp_(rows @ rows.T, 1 - MEMORY)
        if state["step"] % REFRESH == 3:
            # The second moments follow the basis, as they would if its components were uncorrelated.
            basis = torch.linalg.eigh(covariance.double()).eigenvectors.float()
            overlap = (state["bases"][axis].T @ basis) ** 2
            state["square"] = (state["square"].movedim(axis, -1) @ overlap).movedim(-1, axis).contiguous()
            state["bases"][axis] = basis
    return step.reshape(gradient.shape)
