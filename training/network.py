"""The denoising network. docs/network.md is its model card."""

import torch
from torch import Tensor, nn
from torch.nn import functional

FINE, COARSE = 48, 96


class Block(nn.Module):
    """x + conv(relu(conv(x))), which starts as the identity."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(channels, channels, 3, padding=1)
        self.second = nn.Conv2d(channels, channels, 3, padding=1, bias=False)
        nn.init.zeros_(self.second.weight)

    def forward(self, x: Tensor) -> Tensor:
        return x + self.second(torch.relu(self.first(x)))


class Network(nn.Module):
    """y - sigma N(y / sigma), for grey pictures whose sides are multiples of 4.

    Dividing by sigma makes it work at any scale, and first filters that sum to zero make it work at any offset.
    """

    def __init__(self) -> None:
        super().__init__()
        self.head = nn.Conv2d(1, FINE, 6, stride=2)
        self.before = Block(FINE)
        self.down = nn.Conv2d(FINE, COARSE, 2, stride=2, bias=False)
        self.middle = nn.Sequential(*[Block(COARSE) for _ in range(3)])
        self.up = nn.ConvTranspose2d(COARSE, FINE, 2, stride=2, bias=False)
        self.after = nn.Sequential(*[Block(FINE) for _ in range(2)])
        self.tail = nn.Conv2d(FINE, 4, 3, padding=1, bias=False)
        nn.init.zeros_(self.tail.weight)
        # Whether the inner layers compute in bfloat16, which trains faster.
        self.coarse_numbers = False

    def forward(self, y: Tensor, sigma: Tensor) -> Tensor:
        filters = self.head.weight - self.head.weight.mean((2, 3), keepdim=True)
        padded = functional.pad(y / sigma, (2, 2, 2, 2), mode="replicate")
        x = functional.conv2d(padded, filters, self.head.bias, stride=2).contiguous(memory_format=torch.channels_last)
        with torch.autocast("cpu", torch.bfloat16, enabled=self.coarse_numbers):
            x = self.before(x)
            x = self.after(x + self.up(self.middle(self.down(x))))
        return y - sigma * functional.pixel_shuffle(self.tail(x), 2)
