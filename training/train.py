"""Trains the denoising network, or goes on from the checkpoint in FOLDER. docs/network.md gives the recipe.

python training/train.py FOLDER
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

import pictures
import soap
from network import Network

BATCH, PATCH = 16, 64
WARM_UP, DECAY_SHARE, WEIGHT_DECAY = 100, 0.5, 0.02


def batch(pool: list[pictures.Picture], random: np.random.Generator) -> tuple[Tensor, Tensor, Tensor]:
    """Clean patches, their noisy forms and the noise levels."""
    patches = []
    for index in random.integers(len(pool), size=BATCH):
        top, left = random.integers(np.array(pool[index].shape) - PATCH + 1)
        patch = np.rot90(pool[index][top : top + PATCH, left : left + PATCH], int(random.integers(4)))
        patches.append((patch.T if random.random() < 0.5 else patch) * (-1 if random.random() < 0.25 else 1))
    clean = np.stack(patches)[:, None]
    sigma = ((1.5 + 58.5 * random.random((BATCH, 1, 1, 1)) ** 1.4) / 255).astype(np.float32)
    noisy = clean + sigma * random.standard_normal(clean.shape, np.float32)
    return torch.from_numpy(clean), torch.from_numpy(noisy), torch.from_numpy(sigma)


def load_pictures(folder: Path, seed: int) -> list[pictures.Picture]:
    file = folder / f"pictures-{seed}.npz"
    if not file.exists():
        np.savez(folder / "partial.npz", *pictures.make(seed))
        (folder / "partial.npz").replace(file)
    return list(np.load(file).values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=24000)
    parser.add_argument("--rate", type=float, default=3e-3)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)

    pool, file = load_pictures(options.folder, options.seed), options.folder / "checkpoint.pt"
    network = Network().to(memory_format=torch.channels_last)
    network.coarse_numbers = True
    saved: dict[str, Any] = torch.load(file) if file.exists() else {"step": 0, "network": network.state_dict(), "optimiser": {}}
    network.load_state_dict(saved["network"])
    losses = []
    for step in range(saved["step"] + 1, options.steps + 1):
        # Each step has its own seed, so a resumed run sees the same data.
        clean, noisy, sigma = batch(pool, np.random.default_rng([options.seed, step]))
        loss = ((network(noisy, sigma) - clean) ** 2 / (sigma * 0.1) ** 1.2).mean()
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        rate = options.rate * min(step / WARM_UP, 1, (options.steps + 1 - step) / (DECAY_SHARE * options.steps))
        with torch.no_grad():
            for name, weight in network.named_parameters():
                weight -= rate * (soap.direction(weight.grad, saved["optimiser"].setdefault(name, {})) + WEIGHT_DECAY * weight)
        losses.append(loss.item())
        if step % 100 == 0 or step == options.steps:
            torch.save({**saved, "step": step, "network": network.state_dict()}, options.folder / "partial.pt")
            (options.folder / "partial.pt").replace(file)
            print(f"step {step}: loss {np.mean(losses):.4f}", flush=True)
            losses.clear()


if __name__ == "__main__":
    main()
