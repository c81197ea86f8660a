"""Rounds a checkpoint's weights to float16, and writes them into the library with the fixture that its tests compare against.

python training/export.py FOLDER [--onnx FILE]
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from network import Network

ROOT = Path(__file__).resolve().parent.parent
WEIGHTS = ROOT / "src/Imaging.Core/Denoisers/network.f16"
FIXTURE = ROOT / "tests/Imaging.Tests/Denoisers/network-cases.f64"

# Height, width and sigma. The last sigma is so low that part of the estimate is faded out.
CASES = [(24, 36, 25 / 255), (21, 18, 50 / 255), (3, 1, 15 / 255), (19, 27, 0.25 / 255)]


def parts(network: Network) -> Iterator[Tensor]:
    """Views of the weights in the file's order: rows, columns, inputs, filters, and then a bias or a zero for each filter."""
    for layer in network.modules():
        if isinstance(layer, nn.Conv2d):
            yield layer.weight.permute(2, 3, 1, 0)
            yield torch.zeros(layer.out_channels) if layer.bias is None else layer.bias
        elif isinstance(layer, nn.ConvTranspose2d):
            # Its window is one pixel, and it has a filter for each channel of the 2×2 pixels that it fills.
            yield layer.weight.permute(0, 2, 3, 1)
            yield torch.zeros(layer.weight[0].numel())


def write_weights(network: Network) -> None:
    torch.cat([part.flatten() for part in parts(network)]).numpy().astype("<f2").tofile(WEIGHTS)


def read_weights() -> Network:
    """The network that the library ships."""
    network = Network()
    network.requires_grad_(False)
    numbers = torch.from_numpy(np.fromfile(WEIGHTS, "<f2"))
    for part, values in zip(parts(network), numbers.split([part.numel() for part in parts(network)]), strict=True):
        part.copy_(values.reshape(part.shape))
    return network


def estimate_noise(network: Network, y: Tensor, sigma: float) -> Tensor:
    """The network at any size: each halving repeats the last row or column of an odd length, and each doubling drops it."""
    height, width = y.shape[2:]
    filters = network.head.weight - network.head.weight.mean((2, 3), keepdim=True)
    padded = functional.pad(y / sigma, (2, 2 + width % 2, 2, 2 + height % 2), mode="replicate")
    x = network.before(functional.conv2d(padded, filters, network.head.bias, stride=2))
    rows, columns = x.shape[2:]
    coarse = network.middle(network.down(functional.pad(x, (0, columns % 2, 0, rows % 2), mode="replicate")))
    x = network.after(x + network.up(coarse)[..., :rows, :columns])
    return sigma * functional.pixel_shuffle(network.tail(x), 2)[..., :height, :width]


def denoise(network: Network, y: Tensor, sigma: float) -> Tensor:
    """What NetworkDenoiser computes: an estimate with more local power than noise can have is faded out."""
    noise = estimate_noise(network, y, sigma)
    power = functional.avg_pool2d(functional.pad((noise / sigma) ** 2, (3, 3, 3, 3)), 7, stride=1)
    return y - noise * (2.5 / power.clamp(min=2.5)) ** 2


def write_fixture(network: Network) -> None:
    """For each case, as float64: its height, width and sigma, the noisy picture, and the result."""
    random, records = np.random.default_rng(0), []
    for height, width, sigma in CASES:
        v, u = np.mgrid[:height, :width]
        clean = 0.2 + 0.6 * (np.hypot(v - 9, u - 8) < 7) + 0.15 * np.sin(0.9 * u + 0.4 * v) * (u > 16)
        y = torch.from_numpy(clean + sigma * random.standard_normal(clean.shape)).float().double()[None, None]
        result = denoise(network, y, sigma)
        if height % 4 == 0 and width % 4 == 0:
            torch.testing.assert_close(result, network(y, torch.tensor(sigma, dtype=torch.float64)), rtol=0, atol=1e-12)
        records += [np.array([height, width, sigma]), y.numpy().ravel(), result.numpy().ravel()]
    np.concatenate(records).astype("<f8").tofile(FIXTURE)


def write_onnx(network: Network, file: Path) -> None:
    """The bare network, for pictures whose sides are multiples of 4."""
    sizes = {2: "height", 3: "width"}
    torch.onnx.export(
        network,
        (torch.zeros(1, 1, 16, 16), torch.ones(1, 1, 1, 1)),
        file,
        input_names=["noisy", "sigma"],
        output_names=["clean"],
        dynamic_axes={"noisy": sizes, "clean": sizes},
        dynamo=False,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="the folder of train.py; without it, the library's weights are kept")
    parser.add_argument("--onnx", type=Path, metavar="FILE", help="also write the library's weights as an ONNX model")
    options = parser.parse_args()
    torch.set_num_threads(1)
    if options.folder:
        network = Network().requires_grad_(False)
        network.load_state_dict(torch.load(options.folder / "checkpoint.pt")["network"])
        write_weights(network)
        write_fixture(read_weights().double())
    if options.onnx:
        write_onnx(read_weights(), options.onnx)


if __name__ == "__main__":
    main()
