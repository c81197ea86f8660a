"""Muon (Jordan et al. 2024) for the inner layers' weights, and Adam for the rest. No step waits for the device."""

from collections import defaultdict
from typing import Any

import torch
from torch import Tensor

from network import Network

MOMENTUM, WEIGHT_DECAY = 0.95, 0.05

# A quintic that takes every singular value near to one in five rounds.
LINEAR, CUBIC, QUINTIC, ROUNDS = 3.4445, -4.7750, 2.0315, 5

# The root mean square of a step at a rate of one, which is about Adam's.
STEP_SIZE = 0.2


def orthogonalise(matrices: Tensor) -> Tensor:
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalise(matrices.mT).mT
    x = (matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-20)).bfloat16()
    for _ in range(ROUNDS):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=CUBIC, alpha=QUINTIC), x, beta=LINEAR)
    return x.float()


class Optimiser:
    def __init__(self, network: Network) -> None:
        self.rate = torch.zeros(())
        self.parameters = [parameter for parameter in network.parameters() if parameter.requires_grad]
        first, *inner, last = network.weights
        alike = defaultdict(list)
        for weights in inner:
            alike[weights.shape].append(weights)
        self.groups = list(alike.values())
        self.momenta = [torch.zeros(len(group), *group[0].shape) for group in self.groups]
        rest = [first, last, *(biases for biases in network.biases if biases.requires_grad)]
        self.adam = torch.optim.Adam(rest, self.rate, betas=(0.9, 0.99), fused=True, capturable=self.rate.is_cuda)

    def step(self) -> None:
        torch.nn.utils.clip_grad_norm_(self.parameters, 2.0)
        self.adam.step()
        with torch.no_grad():
            for group, momentum in zip(self.groups, self.momenta, strict=True):
                gradients = torch.stack([weights.grad for weights in group])
                momentum.lerp_(gradients, 1 - MOMENTUM)
                direction = orthogonalise(gradients.lerp(momentum, MOMENTUM)) * (STEP_SIZE * max(group[0].shape) ** 0.5)
                steps = self.rate * direction.add(torch.stack(group), alpha=WEIGHT_DECAY)
                torch._foreach_sub_(group, steps.contiguous().unbind())

    def state(self) -> dict[str, Any]:
        return {"momenta": self.momenta, "adam": self.adam.state_dict()}

    def restore(self, state: dict[str, Any]) -> None:
        """The state may come from another device, so the settings stay this one's."""
        self.momenta = state["momenta"]
        self.adam.load_state_dict({**self.adam.state_dict(), "state": state["adam"]["state"]})
        self.adam.param_groups[0]["lr"] = self.rate
