"""Examples of what Richardson–Lucy leaves in a stack: after its best step, and after more steps from the network's result.

The network sees the logarithm of the light above a floor, so its estimate is a factor, and its own offset is the light's scale.
"""

import random
from collections.abc import Callable, Iterator

import torch
from torch import Tensor

import specimens
from chance import happens, jitters, ratio, ratios, uniforms
from fields import blurred, filtered, mean_of_each, peak_of_each
from layers import Kind
from noises import Examples, read_noise
from scenes import Scenes

# The deviation that the network is told of, in the logarithm; and the most that it may change that by.
LEVEL, LARGEST_CHANGE = 0.25, 4

# The planes of a specimen that the stack holds. Light comes from the others too.
SEEN = slice(16, 48)
STACKS, MOST_STEPS, OVERSHOOT = 4, 240, 0.5

Estimator = Callable[[Tensor, Kind], Tensor]


def light_of(given: Tensor, estimate: Tensor) -> Tensor:
    """In units of the floor."""
    return torch.exp(LEVEL * given - (LEVEL * estimate).clamp(-LARGEST_CHANGE, LARGEST_CHANGE)) - 1


class Experiment:
    """A few specimens under one microscope, about equally bright, so that they need about as many steps."""

    def __init__(self, scenes: Scenes) -> None:
        true, self.transfer = random.choice(scenes.microscopes)
        scene = torch.stack([specimens.mixture(scenes.volumes, slab_share=0.65) for _ in range(STACKS)])[:, None]
        image = filtered(scene, true).clamp(min=0)
        # A hazy stack needs more light to show anything.
        peak, mean = peak_of_each(image[:, :, SEEN]), mean_of_each(image[:, :, SEEN])
        scale = ratio(4, 4000) * ratios(image, 0.6, 1.6) * (1 + 20 * mean / peak) / peak
        self.truth, read = (scale * scene)[:, :, SEEN], read_noise(image)
        self.read_variance = read**2
        self.data = (torch.poisson(scale * image) + read * torch.randn_like(image) + self.read_variance).clamp(min=0)
        self.floor = jitters(image, 0.5) * (mean_of_each(self.data[:, :, SEEN]) + 0.375).sqrt()

        self.is_seen = torch.zeros(specimens.SHAPE[0], 1, 1)
        self.is_seen[SEEN] = 1
        self.sensitivity = filtered(self.is_seen.expand(specimens.SHAPE), self.transfer.conj()).clamp(min=1e-3)

    def steps(self, x: Tensor) -> Iterator[Tensor]:
        """The library's accelerated iteration, without its safeguard."""
        point, adjoint = x, self.transfer.conj().resolve_conj()
        for step in range(MOST_STEPS):
            misfit = self.is_seen * (self.data / (filtered(point, self.transfer) + self.read_variance).clamp(min=1e-3) - 1)
            following = (point * (1 + filtered(misfit, adjoint) / self.sensitivity)).clamp(min=1e-6)
            push = step / (step + 2) * (following - x) + (OVERSHOOT if step else 0) * (following - point)
            x, point = following, torch.where(push < 0, following**2 / (following - push), following + push)
            yield x

    def error(self, x: Tensor) -> Tensor:
        return mean_of_each((x[:, :, SEEN] - self.truth) ** 2)

    def near_best_step(self) -> tuple[Tensor, int]:
        """Each stack after a step somewhat before or after its best, and the usual number of that step."""
        level = (mean_of_each(self.data[:, :, SEEN]) - self.read_variance).clamp(min=1e-2)
        best = level.expand_as(self.data)
        least, chosen = torch.full_like(level, torch.inf), torch.ones_like(level)
        patience, scored = uniforms(level, -0.05, 0.25), 1
        for step, x in enumerate(self.steps(best), start=1):
            if step < scored:
                continue
            scored = int(1.2 * step) + 1
            score = self.error(x) / step**patience
            is_better = score < least
            best, least, chosen = x.where(is_better, best), score.where(is_better, least), chosen.masked_fill(is_better, step)
            if step > 2 and not is_better.any():
                break
        return best, int(chosen.median())

    def examples(self, x: Tensor) -> Examples:
        """Half of the loss is the plain error, and half counts dim parts for more. Each is a share of the input's."""
        light, truth = x[:, :, SEEN] / self.floor, self.truth / self.floor
        squares, dimness = (light - truth) ** 2, 1 / (1 + blurred(light, (1, 2, 2)).clamp(min=0))
        weight = 0.5 / (mean_of_each(squares) + 1e-6) + 0.5 * dimness / (mean_of_each(dimness * squares) + 1e-6)
        return Examples(torch.log1p(light) / LEVEL, truth, weight, self.read_variance)

    def refined(self, x: Tensor, kind: Kind, steps: int, estimate: Estimator) -> Tensor:
        given = self.examples(x).given
        x = x.clone()
        x[:, :, SEEN] = self.floor * light_of(given, estimate(given, kind)).clamp(min=0.01)
        return next(following for step, following in enumerate(self.steps(x), start=1) if step == steps)


def make(scenes: Scenes, count: int, estimate: Estimator) -> dict[Kind, Examples]:
    made: dict[Kind, list[Examples]] = {Kind.DECONVOLVED: [], Kind.REFINED: []}
    for _ in range(count):
        experiment = Experiment(scenes)
        x, steps = experiment.near_best_step()
        made[Kind.DECONVOLVED].append(experiment.examples(x))
        further = max(2, round(ratio(0.25, 1) * steps))
        x = experiment.refined(x, Kind.DECONVOLVED, further, estimate)
        if happens(0.3):
            x = experiment.refined(x, Kind.REFINED, further, estimate)
        made[Kind.REFINED].append(experiment.examples(x))
    return {kind: Examples(*map(torch.cat, zip(*examples, strict=True))) for kind, examples in made.items()}


def patches(pool: Examples, count: int, shape: tuple[int, int, int]) -> Examples:
    """Boxes of some of the stacks, all turned in one random way."""
    chosen = torch.randint(len(pool.given), (count,))
    box = [
        slice(first := random.randint(0, whole - part), first + part)
        for whole, part in zip(pool.given.shape[2:], shape, strict=True)
    ]
    flips, is_transposed = [axis for axis in (2, 3, 4) if happens(0.5)], happens(0.5)
    given, truth, weight = (array[:, :, *box][chosen].flip(flips) for array in pool[:3])
    if is_transposed:
        given, truth, weight = given.mT, truth.mT, weight.mT
    return Examples(given, truth, weight, pool.read_variance[chosen])
