"""Makes periodic volumes of one kind of structure each. Lengths are in samples across; planes lie `gap` of those apart."""

import random
from collections.abc import Callable

import torch
from torch import Tensor

from chance import happens, ratio
from fields import blurred, texture

SHAPE = (64, 128, 128)


def box(gap: float) -> Tensor:
    return torch.tensor([SHAPE[0] * gap, SHAPE[1], SHAPE[2]])


def places(count: int, gap: float) -> Tensor:
    return torch.rand(count, 3) * box(gap)


def field(gap: float, grain: float, slope: float) -> Tensor:
    return texture(SHAPE, (grain / gap, grain, grain), slope)


def mottling(gap: float, strength: float) -> Tensor:
    return torch.exp(random.uniform(0, strength) * field(gap, ratio(0.7, 12), random.uniform(2, 7)))


def splat(points: Tensor, light: Tensor, gap: float, width: float) -> Tensor:
    """Shares each point's light among the samples around it, and widens it."""
    points = points / torch.tensor([gap, 1, 1])
    volume, corner = torch.zeros(SHAPE), points.floor()
    steps = torch.cartesian_prod(*3 * [torch.arange(2)])[:, None]
    shares = (1 - (points - corner - steps).abs()).prod(2)
    volume.index_put_(((corner.long() + steps) % torch.tensor(SHAPE)).unbind(2), shares * light, accumulate=True)
    depth = max(width / gap, random.uniform(0, min(width, 0.7)))
    return blurred(volume, (depth, width, width)).clamp(min=0)


def offsets(centres: Tensor, gap: float, warp: float, grain: float) -> Tensor:
    """From each centre to each sample, by the shortest way round, in a space that is bent by about `warp`."""
    grid = torch.stack(torch.meshgrid(*[torch.arange(float(length)) for length in SHAPE], indexing="ij"), -1)
    grid = grid * torch.tensor([gap, 1, 1]) + warp * torch.stack([field(gap, grain, 8) for _ in range(3)], -1)
    return (grid - centres[:, None, None, None] + box(gap) / 2) % box(gap) - box(gap) / 2


def puncta(gap: float) -> Tensor:
    """Vesicles and spots of a few sizes, spread evenly or in clusters."""
    volume, typical = torch.zeros(SHAPE), ratio(0.35, 1.6)
    for _ in range(random.randint(1, 3)):
        count = int(ratio(8, 1500))
        points = places(count, gap)
        if happens(0.3):
            points = points[torch.randint(1 + count // 20, (count,))] + ratio(2, 12) * torch.randn(count, 3)
        volume += splat(points, torch.exp(random.uniform(0.1, 0.9) * torch.randn(count)), gap, typical * ratio(0.7, 1.5))
    return volume


def stars(gap: float) -> Tensor:
    """Points whose brightness follows a power law."""
    count = int(ratio(5, 3000))
    return splat(places(count, gap), (torch.rand(count) + 1e-3) ** -random.uniform(0.4, 1.2), gap, random.uniform(0, 0.6))


def filaments(gap: float) -> Tensor:
    """Stiff or winding threads, which may lie flat, run side by side or be labelled in beads."""
    count, steps = int(ratio(3, 160)), int(ratio(60, 900))
    flatness = torch.tensor([ratio(0.03, 1), 1, 1])
    heading = torch.randn(count, 1, 3) + (random.uniform(1, 6) * torch.randn(3) if happens(0.3) else 0)
    turns = (ratio(0.003, 0.15) * torch.randn(count, steps, 3) + ratio(3e-4, 0.02) * torch.randn(count, 1, 3)).cumsum(1)
    direction = torch.nn.functional.normalize((heading + turns) * flatness, dim=2)
    points = places(count, gap)[:, None] + 0.5 * direction.cumsum(1)
    beading = random.uniform(0, 1.2) if happens(0.5) else 0
    light = torch.exp(random.uniform(0, 0.8) * torch.randn(count, 1) + beading * torch.randn(count, steps))
    return splat(points.flatten(0, 1), light.flatten(), gap, ratio(0.35, 2.2)) * mottling(gap, 0.4)


def nuclei(gap: float) -> Tensor:
    """Ellipsoids and rods, filled or hollow, which may have a bright rim, a grain and dark holes."""
    radius = ratio(3, 36)
    count = random.randint(1, min(40, int(2 + 900 * gap / radius**2)))
    turns = torch.linalg.qr(torch.randn(count, 3, 3)).Q
    radii = radius * torch.exp(random.uniform(0.05, 0.45) * torch.randn(count, 1, 3))
    axes = torch.tensor([ratio(0.7, 2), 1, 1])[:, None] * turns / radii
    along = offsets(places(count, gap), gap, random.uniform(0, 0.15) * radius, radius / 3).flatten(1, 3) @ axes
    distance, nearest = along.norm(dim=2).unflatten(1, SHAPE).min(0)
    outside = radius * (distance - 1)
    filling = torch.sigmoid(-outside / ratio(0.1, 1)) * mottling(gap, 0.6)
    if happens(0.4):
        filling *= torch.sigmoid(4 * (random.uniform(0.8, 2) - field(gap, radius / 8, 8)))
    rim = torch.exp(-0.5 * (outside / ratio(0.5, 1.8)) ** 2) * mottling(gap, 0.5)
    body = random.choice([filling, filling, filling + ratio(0.3, 4) * rim, filling + ratio(0.3, 4) * rim, rim])
    return body * torch.exp(0.4 * torch.randn(count))[nearest]


def membranes(gap: float) -> Tensor:
    """Folded sheets, or the tubes in which two of them meet."""
    grain, thickness = ratio(1.5, 10), ratio(0.5, 1.6)

    def sheet() -> Tensor:
        level = field(gap, grain, 8) - random.uniform(0, 1.8)
        slope = torch.stack(torch.gradient(level, spacing=[gap, 1.0, 1.0])).norm(dim=0)
        return torch.exp(-0.5 * (level / (thickness * (slope + 0.1 * slope.mean()))) ** 2)

    return (sheet() * sheet() if happens(0.4) else sheet()) * mottling(gap, 0.7)


def tissue(gap: float) -> Tensor:
    """Packed cells with walls, fillings and nuclei. With dark walls they are the grains of a rock."""
    count = int(ratio(6, 120))
    distances, nearest = offsets(places(count, gap), gap, random.uniform(0, 3), 5).norm(dim=4).topk(2, 0, largest=False)
    walls = torch.exp(-0.5 * ((distances[1] - distances[0]) / ratio(0.9, 4)) ** 2)
    cells = torch.rand(count)[nearest[0]] ** ratio(0.2, 5) * mottling(gap, 0.5)
    cores = torch.sigmoid(2 * (ratio(3, 10) - distances[0]))
    if happens(0.35):
        return cells * (1 - walls) * (1 + random.uniform(-0.9, 2) * cores)
    return walls * mottling(gap, 0.5) + ratio(0.01, 1) * cells + ratio(0.01, 2) * cores


def foam(gap: float) -> Tensor:
    """Two or three materials with sharp faces, as a scanner sees them."""
    volume = torch.zeros(SHAPE)
    for _ in range(random.randint(1, 2)):
        if happens(0.5):
            count, radius = int(ratio(10, 120)), ratio(4, 22)
            radii = radius * torch.rand(count, 1, 1, 1) ** 0.7
            depth = (offsets(places(count, gap), gap, random.uniform(0, 1), 6).norm(dim=4) - radii).amin(0)
        else:
            grain = ratio(1, 8)
            depth = 3 * grain * (field(gap, grain, random.uniform(4, 9)) + random.gauss(0, 0.7))
        volume = torch.lerp(volume, random.uniform(0.2, 1) * mottling(gap, 0.12), torch.sigmoid(depth / ratio(0.15, 0.6)))
    return volume


def cloud(gap: float) -> Tensor:
    """Diffuse light with structure at every scale."""
    return (field(gap, ratio(1, 30), random.uniform(1.6, 4)) + random.uniform(-0.5, 2.5)).clamp(min=0) ** random.uniform(1, 3)


KINDS: list[Callable[[float], Tensor]] = [
    *3 * [puncta, filaments, nuclei],
    *2 * [membranes],
    *[stars, tissue, tissue, foam, cloud],
]


def make(count: int) -> Tensor:
    """Volumes whose greatest value is one."""
    volumes = torch.empty(count, *SHAPE)
    for index in range(count):
        volume = KINDS[index % len(KINDS)](ratio(1, 6) if happens(0.8) else 1.0)
        volumes[index] = volume / volume.max().clamp(min=1e-12)
    return volumes


def mixture(volumes: Tensor, slab_share: float = 0.4) -> Tensor:
    """A few of the volumes, shifted and added. They may fill only a slab or a patch, and lie on a glow."""
    scene = torch.zeros(SHAPE)
    for _ in range(random.choice([1, 1, 2, 2, 3, 3, 4])):
        shifts = [random.randrange(length) for length in SHAPE]
        scene += ratio(0.08, 1) * random.choice(volumes).roll(shifts, (0, 1, 2))
    if happens(slab_share):
        planes = torch.arange(SHAPE[0])[:, None, None] - SHAPE[0] / 2 + random.uniform(-4, 4)
        scene *= torch.sigmoid((random.uniform(3, 15) - planes.abs()) / ratio(0.2, 2))
    if happens(0.25):
        scene *= torch.sigmoid(ratio(2, 20) * (field(2, ratio(5, 15), 8) + random.gauss(0, 0.5)))
    glow = ratio(1e-3, 0.3) * torch.exp(random.uniform(0, 0.4) * field(2, 12, 6)) if happens(0.4) else 0
    return scene / scene.max().clamp(min=1e-12) + glow
