"""Puts trained networks into the library, and writes the fixture that its tests compare against.

python training/export.py [FOLDER]
"""

import argparse
import shutil
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

import storage
from layers import SHAPES, Kind
from network import Network

FIXTURE = Path(__file__).resolve().parent.parent / "tests/Imaging.Tests/Denoisers/network-cases.f64"

# A network, the kind of noise, the shape as (depth, height, width, channel), and sigma. At the lowest, the first layer saturates.
CASES = [
    ("grey", Kind.WHITE, (1, 24, 32, 1), 25 / 255),
    ("grey", Kind.COUNTS, (1, 21, 18, 1), 50 / 255),
    ("grey", Kind.WHITE, (1, 3, 1, 1), 15 / 255),
    ("grey", Kind.CORRELATED, (1, 19, 27, 1), 0.25 / 255),
    ("colour", Kind.WHITE, (1, 13, 18, 3), 25 / 255),
    ("volume", Kind.WHITE, (5, 17, 18, 1), 25 / 255),
    ("volume", Kind.REFINED, (4, 16, 16, 1), 0.25),
]


class Denoiser(nn.Module):
    """What NetworkDenoiser computes."""

    def __init__(self, network: Network, kind: Kind = Kind.WHITE) -> None:
        super().__init__()
        self.network, self.kind = network, kind

    def forward(self, noisy: Tensor, sigma: Tensor) -> Tensor:
        kinds = torch.eye(self.network.kinds, dtype=noisy.dtype)[self.kind, None]
        return noisy - sigma * self.network(noisy / sigma, kinds)


def shipped(name: str) -> Network:
    return storage.read(storage.SHIPPED / f"{name}.net")


def write_fixture() -> None:
    """For each case, as float64: its kind, shape and sigma, the noisy array, and the result."""
    generator, records = np.random.default_rng(0), []
    for name, kind, shape, sigma in CASES:
        w, v, u, c = np.indices(shape)
        clean = 0.2 + 0.6 * (np.hypot(v - 9 + w, u - 8) < 7) + 0.15 * np.sin(0.9 * u + 0.4 * v + c) * (u > 16)
        noisy = torch.from_numpy(clean + sigma * generator.standard_normal(shape)).float().double()[None]
        result = Denoiser(shipped(name).double(), kind)(noisy, torch.tensor(sigma, dtype=torch.float64))
        records += [np.array([kind, *shape, sigma]), noisy.numpy().ravel(), result.numpy().ravel()]
    np.concatenate(records).astype("<f8").tofile(FIXTURE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="the folder of train.py; without it, the library's networks stay")
    options = parser.parse_args()
    for name in SHAPES:
        if options.folder and (trained := options.folder / f"{name}.net").exists():
            shutil.copyfile(trained, storage.SHIPPED / trained.name)
    write_fixture()


if __name__ == "__main__":
    main()
