"""Exports tiny seeded networks, and PyTorch's own results with them, into Fixtures."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

FOLDER = Path(__file__).with_name("Fixtures")
SIGMA = 0.25


class Told(nn.Module):
    """Takes the noise level as a second input."""

    def __init__(self) -> None:
        super().__init__()
        self.noise = nn.Conv2d(1, 1, 3, padding=1)

    def forward(self, y: Tensor, sigma: Tensor) -> Tensor:
        return y - sigma * self.noise(y)


def export(name: str, model: nn.Module, *inputs: Tensor, any_size: bool = True) -> None:
    names = ["noisy", "sigma"][: len(inputs)]
    axes = {node: {2: "height", 3: "width"} for node in ("noisy", "clean")} if any_size else None
    torch.onnx.export(
        model, inputs, FOLDER / f"{name}.onnx", input_names=names, output_names=["clean"], dynamic_axes=axes, dynamo=False
    )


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
    told = Told()
    export("blind", blind, grey)
    export("fixed", blind, grey[..., :32, :32], any_size=False)
    export("mapped", halving, mapped)
    export("told", told, grey, level)
    export("classifier", nn.Sequential(nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(3, 10)), colour, any_size=False)
    results = {"noisy": colour, "blind": blind(grey), "mapped": halving(mapped), "told": told(grey, level)}
    np.savez(FOLDER / "results.npz", allow_pickle=False, **{name: value[0].numpy() for name, value in results.items()})


if __name__ == "__main__":
    main()
