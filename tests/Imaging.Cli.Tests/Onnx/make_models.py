"""Exports tiny seeded networks, and PyTorch's own results with them, into Fixtures."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

FOLDER = Path(__file__).with_name("Fixtures")
SIGMA = 0.25


class Told(nn.Module):
    """Takes the noise level as a second input."""

    def __init__(self, noise: nn.Module) -> None:
        super().__init__()
        self.noise = noise

    def forward(self, y: Tensor, sigma: Tensor) -> Tensor:
        return y - sigma * self.noise(y)


class Formula(nn.Module):
    """A function of one array, around some layers."""

    def __init__(self, function: Callable[[Tensor], Tensor], *layers: nn.Module) -> None:
        super().__init__()
        self.function = function
        self.layers = nn.ModuleList(layers)

    def forward(self, y: Tensor) -> Tensor:
        return self.function(y)


def export(name: str, model: nn.Module, *inputs: Tensor, free: tuple[int, ...] = (2, 3)) -> None:
    """The lengths of the free axes are left open."""
    names = ["noisy", "sigma"][: len(inputs)]
    axes = {node: {axis: f"{node}{axis}" for axis in free} for node in ("noisy", "clean")}
    torch.onnx.export(
        model, inputs, FOLDER / f"{name}.onnx", input_names=names, output_names=["clean"], dynamic_axes=axes, dynamo=False
    )


def export_outputs(grey: Tensor) -> None:
    """The 3 by 3 mean, and the ways in which a model may return what that removes."""
    mean = nn.AvgPool2d(3, stride=1, padding=1)
    export("mean", mean, grey)
    export("noise", Formula(lambda y: y - mean(y)), grey)
    export("noise-255", Formula(lambda y: (y - mean(y)) * (mean(y) > 8)), grey)
    export("noise-negated", Formula(lambda y: mean(y) - y), grey)
    export("noise-unit", Formula(lambda y: (y - mean(y)) / 0.02), grey)
    export("open-any", mean, grey, free=(0, 1, 2, 3))
    export("open-none", nn.Conv2d(5, 5, 1), torch.zeros(1, 5, 8, 8), free=(1, 2, 3))


def export_volumes() -> None:
    """One network that sees 3 samples far in depth, 1 in height and 2 in width, in several forms."""
    volume = torch.rand(1, 1, 37, 12, 41)
    layers = nn.Sequential(nn.Conv3d(1, 2, 3, padding=1), nn.ReLU(), nn.Conv3d(2, 1, (5, 1, 3), padding=(2, 0, 1)))
    last = Formula(lambda y: layers(y.permute(0, 4, 1, 2, 3)).permute(0, 2, 3, 4, 1), layers)
    mean = nn.AvgPool3d(3, stride=1, padding=1)
    told = Told(nn.Conv3d(1, 1, 3, padding=1))
    level = torch.full((1, 1, 1, 1, 1), SIGMA)
    export("volume", layers, volume, free=(2, 3, 4))
    export("volume-open", layers, volume, free=(0, 1, 2, 3, 4))
    export("volume-fixed", layers, torch.zeros(1, 1, 16, 8, 24), free=())
    export("volume-last", last, volume.permute(0, 2, 3, 4, 1), free=(0, 1, 2, 3))
    export("volume-told", told, volume, level, free=(2, 3, 4))
    export("volume-noise", Formula(lambda y: y - mean(y)), volume, free=(2, 3, 4))
    results = {"noisy": volume, "volume": layers(volume), "told": told(volume, level), "mean": mean(volume)}
    np.savez(FOLDER / "volumes.npz", allow_pickle=False, **{name: value[0, 0].numpy() for name, value in results.items()})


def main() -> None:
    torch.manual_seed(0)
    torch.set_grad_enabled(False)
    FOLDER.mkdir(exist_ok=True)
    colour = torch.rand(1, 3, 40, 70)
    grey, level = colour[:, :1], torch.full((1, 1, 1, 1), SIGMA)
    mapped = torch.cat([colour, level.expand(1, 1, 40, 70)], 1)
    blind = nn.Sequential(nn.Conv2d(1, 4, 3, padding=1), nn.ReLU(), nn.Conv2d(4, 1, 3, padding=1))
    halving = nn.Sequential(
        nn.Conv2d(4, 6, 2, stride=2), nn.ReLU(), nn.Conv2d(6, 6, 3, padding=1), nn.ConvTranspose2d(6, 3, 2, stride=2)
    )
    told = Told(nn.Conv2d(1, 1, 3, padding=1))
    export("blind", blind, grey)
    export("fixed", blind, grey[..., :32, :32], free=())
    export("mapped", halving, mapped)
    export("told", told, grey, level)
    export("classifier", nn.Sequential(nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(3, 10)), colour, free=())
    export("open-grey", blind, grey, free=(0, 1, 2, 3))
    export("open-mapped", halving, mapped, free=(1, 2, 3))
    last = Formula(lambda y: blind(y.permute(0, 3, 1, 2)).permute(0, 2, 3, 1), blind)
    export("last", last, grey.permute(0, 2, 3, 1), free=(0, 1, 2))
    export_outputs(grey)
    export_volumes()
    results = {"noisy": colour, "blind": blind(grey), "mapped": halving(mapped), "told": told(grey, level)}
    np.savez(FOLDER / "results.npz", allow_pickle=False, **{name: value[0].numpy() for name, value in results.items()})


if __name__ == "__main__":
    main()
