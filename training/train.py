"""Trains one network, or goes on from its checkpoint in FOLDER, and writes FOLDER/NAME.net. docs/network-cards.md has the recipe.

python training/train.py NAME PHOTOGRAPHS FOLDER --minutes 14
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor

import chance
import deconvolutions
import storage
from album import Album, leaves_of
from layers import SHAPES, Extent, Kind
from lessons import LESSONS, Lesson
from network import Network
from noises import Examples
from optimiser import Optimiser
from scenes import Scenes

# The examples of a round of steps are made at once, from a seed of its own.
ROUND = 32
WARM_UP_ROUNDS, DECAY_SHARE, SECONDS_BETWEEN_SAVES = 8, 0.7, 30

# The deconvolved stacks are made anew this often in a run, since some depend on the network.
RENEWALS = 5


class Trainer:
    def __init__(self, name: str) -> None:
        self.lesson: Lesson = LESSONS[name]
        self.network = Network(SHAPES[name], len(self.lesson.batch))
        self.optimiser = Optimiser(self.network)
        self.kinds = self.lesson.kinds()
        self.total_losses = torch.zeros(len(self.kinds))
        self.recorded: dict[Extent, tuple[Examples, Callable[[], None]]] = {}

    def estimate(self, given: Tensor, kinds: Tensor) -> Tensor:
        with torch.autocast(given.device.type, torch.bfloat16, cache_enabled=False):
            return self.network(given.movedim(1, 4), kinds).movedim(4, 1)

    def estimate_kind(self, given: Tensor, kind: Kind) -> Tensor:
        with torch.no_grad():
            return self.estimate(given, torch.eye(self.network.kinds)[kind].expand(len(given), -1))

    def step(self, batch: Examples) -> None:
        self.network.zero_grad()
        losses = self.lesson.losses(batch, self.estimate(batch.given, self.kinds))
        losses.mean().backward()
        self.optimiser.step()
        self.total_losses += losses.detach()

    def run(self, batches: Examples, shape: Extent) -> None:
        """On a GPU, the first round of each shape ends by recording a step as a graph, which later rounds replay."""
        if shape in self.recorded:
            inputs, replay = self.recorded[shape]
            for batch in zip(*batches, strict=True):
                torch._foreach_copy_(list(inputs), list(batch))
                replay()
            return

        for batch in zip(*batches, strict=True):
            self.step(Examples(*batch))
        if batches.given.is_cuda:
            inputs, graph = Examples(*(part[0].clone() for part in batches)), torch.cuda.CUDAGraph()
            with torch.cuda.graph(graph):
                self.step(inputs)
            self.recorded[shape] = (inputs, graph.replay)

    def report(self, steps: int) -> str:
        means = (self.total_losses @ self.kinds / self.kinds.sum(0) / steps).tolist()
        self.total_losses.zero_()
        return ", ".join(f"{kind.name.lower()} {mean:.4f}" for kind, mean in zip(self.lesson.batch, means, strict=True))


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=SHAPES)
    parser.add_argument("photographs", type=Path, help="the folder that collect.py has filled")
    parser.add_argument("folder", type=Path)
    length = parser.add_mutually_exclusive_group(required=True)
    length.add_argument("--steps", type=int, help="the length of the whole run, which is then repeatable")
    length.add_argument("--minutes", type=float, help="the same as a time, for a machine that is only borrowed")
    parser.add_argument("--start", type=Path, metavar="FILE.net", help="an earlier network, whose layers are taken over")
    parser.add_argument("--rate", type=float, default=1.5e-3)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--variety", type=float, default=1, help="scales the pools of examples, which take 20 GB at 1")
    return parser.parse_args()


def main() -> None:
    options = parse()
    options.folder.mkdir(parents=True, exist_ok=True)
    if torch.cuda.is_available():
        torch.set_default_device("cuda")
        torch.backends.cudnn.benchmark = True
        torch.set_float32_matmul_precision("high")
        # A graph cannot be recorded beside the default stream.
        torch.cuda.set_stream(torch.cuda.Stream())

    def scaled(count: int) -> int:
        return max(1, int(options.variety * count))

    chance.seed(options.seed)
    is_volume = options.name == "volume"
    files = sorted(options.photographs.iterdir())
    leaves = [] if is_volume else leaves_of(files, scaled(800), options.folder / "leaves.npy")
    scenes = Scenes(Album(files, leaves, scaled(2 if is_volume else 12)), scaled(960 if is_volume else 240))
    trainer = Trainer(options.name)
    if options.start:
        trainer.network.inherit(storage.read(options.start))

    checkpoint, rounds, seconds = options.folder / f"{options.name}.pt", 0, 0.0
    if checkpoint.exists():
        saved = torch.load(checkpoint, map_location=torch.get_default_device())
        trainer.network.load_state_dict(saved["network"])
        trainer.optimiser.restore(saved["optimiser"])
        rounds, seconds = saved["rounds"], saved["seconds"]

    began, last_save, reported = time.monotonic() - seconds, seconds, rounds
    pools: dict[Kind, Examples] = {}
    renewal = -1

    def progress() -> float:
        return float(rounds * ROUND / options.steps if options.steps else seconds / (60 * options.minutes))

    while progress() < 1:
        if is_volume and int(RENEWALS * progress()) > renewal:
            renewal = int(RENEWALS * progress())
            chance.seed(options.seed, renewal, 0)
            pools.clear()
            pools.update(deconvolutions.make(scenes, scaled(120), trainer.estimate_kind))

        chance.seed(options.seed, rounds)
        shape = trainer.lesson.shapes[rounds % len(trainer.lesson.shapes)]
        trainer.optimiser.rate.fill_(options.rate * min((rounds + 1) / WARM_UP_ROUNDS, 1, (1 - progress()) / DECAY_SHARE))
        trainer.run(trainer.lesson.draw(scenes, pools, ROUND, shape), shape)
        rounds, seconds = rounds + 1, time.monotonic() - began

        if seconds > last_save + SECONDS_BETWEEN_SAVES or progress() >= 1:
            print(
                f"{options.name}, {seconds:.0f} s, step {rounds * ROUND}: {trainer.report((rounds - reported) * ROUND)}",
                flush=True,
            )
            if not all(weights.isfinite().all() for weights in trainer.network.weights):
                raise FloatingPointError("The weights are no longer finite. Go on from the checkpoint with another --seed.")
            state = {"network": trainer.network.state_dict(), "optimiser": trainer.optimiser.state()}
            torch.save({**state, "rounds": rounds, "seconds": seconds}, checkpoint.with_suffix(".partial"))
            checkpoint.with_suffix(".partial").replace(checkpoint)
            storage.write(trainer.network, checkpoint.with_suffix(".net"))
            last_save, reported = seconds, rounds


if __name__ == "__main__":
    main()
