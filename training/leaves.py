"""Dead-leaves pictures: overlapping shapes with a power law of sizes, which have a photograph's edges without its grain."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Picture = NDArray[np.float32]

LEAF_SIDE = 512


def outline(u: Picture, v: Picture, random: np.random.Generator) -> NDArray[np.bool_]:
    """An ellipse, a bar, a polygon, a blob or an arc, within the unit disc."""
    kind = random.random()
    if kind < 0.25:
        return np.asarray(u**2 + (v / random.uniform(0.3, 1)) ** 2 < 1)
    if kind < 0.55:
        return np.asarray((abs(u) < 0.7) & (abs(v) < 0.7 * random.uniform(0.15, 1) ** 2))
    inside = np.asarray(u**2 + v**2 < 1)
    if kind < 0.75:
        for angle in 2 * np.pi * (np.arange(5) + random.random(5)) / 5:
            inside &= u * np.cos(angle) + v * np.sin(angle) < random.uniform(0.2, 0.7)
        return inside
    if kind < 0.92:
        turn = np.arctan2(v, u)
        rim = 0.65 + sum(random.uniform(0, 0.3 / k) * np.cos(k * turn + random.uniform(0, 7)) for k in (2, 3, 5, 8))
        return np.asarray(inside & (np.hypot(u, v) < rim))
    return np.asarray(inside & (np.hypot(u, v) > random.uniform(0.8, 0.97)) & (u > random.uniform(-1, 0.5)))


def surface(u: Picture, v: Picture, photographs: list[Picture], random: np.random.Generator) -> Picture:
    """A shaded colour at the given coordinates, which may carry stripes, a weave or a piece of a photograph."""
    size = max(np.abs(u).max(), 8)
    source = photographs[random.integers(len(photographs))]
    colour = source[random.integers(source.shape[0]), random.integers(source.shape[1])]
    colour = random.uniform(0.08, 0.92) + random.uniform(0.5, 1.5) * (colour - colour.mean()) + random.normal(0, 0.03, 3)
    shade = random.normal(0, 0.09) * u / size + random.normal(0, 0.06) * (v / size) ** 2
    tone = colour + shade[:, None] * random.normal(1, 0.15, 3)
    kind = random.random()
    if kind < 0.27:
        period, sharpness = np.exp(random.uniform(np.log(5), np.log(45))), np.exp(random.uniform(0, 2))
        bend = random.normal(0, 0.12) * v**2 / size + random.normal(0, 0.08) * u**2 / size
        bend = bend + random.exponential(0.03) * size * np.sin(random.uniform(1, 5) * v / size + random.normal() * u / size)
        wave = np.tanh(sharpness * (np.sin(2 * np.pi * (u + bend) / period) - random.uniform(-0.7, 0.7)))
        if kind < 0.07:
            wave = (wave + np.tanh(sharpness * np.sin(2 * np.pi * v / (period * random.uniform(0.6, 2))))) / 2
        tone = tone + random.uniform(0.02, 0.22) * wave[:, None] * random.normal(1, 0.2, 3)
    elif kind < 0.75:
        zoom = random.uniform(0.35, 0.8)
        places = [zoom * u + random.uniform(0, source.shape[0]), zoom * v + random.uniform(0, source.shape[1])]
        piece = np.stack([ndimage.map_coordinates(source[..., c], places, order=1, mode="reflect") for c in range(3)], 1)
        tone = tone + random.uniform(0.1, 1) * (piece - piece.mean(0))
    return np.asarray(tone, np.float32)


def dead_leaves(photographs: list[Picture], random: np.random.Generator) -> Picture:
    """Leaves with a power law of sizes, laid from the front to the back, seen through a lens and halved."""
    canvas = np.full((LEAF_SIDE, LEAF_SIDE, 3), np.nan, np.float32)
    smallest, largest, upright = np.exp(random.uniform(np.log(3), np.log(25))), 300, random.random() < 0.3
    for _ in range(700):
        radius = (smallest**-1.4 + random.random() * (largest**-1.4 - smallest**-1.4)) ** (-1 / 1.4)
        centre = random.uniform(0, LEAF_SIDE, 2)
        window = canvas[tuple(slice(max(int(c - radius), 0), int(c + radius) + 1) for c in centre)]
        rows, columns = np.nonzero(np.isnan(window[..., 0]))
        angle = np.pi / 2 * random.integers(2) + random.normal(0, 0.04) if upright else random.uniform(0, 2 * np.pi)
        offsets = np.stack([rows, columns]) + (np.maximum((centre - radius).astype(int), 0) - centre)[:, None]
        u, v = (np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) @ offsets).astype(np.float32)
        inside = outline(u / radius, v / radius, random)
        if inside.any():
            window[rows[inside], columns[inside]] = surface(u[inside], v[inside], photographs, random)
    u, v = np.array(np.nonzero(np.isnan(canvas[..., 0])), np.float32) - LEAF_SIDE / 2
    if u.size > 0:
        canvas[np.isnan(canvas[..., 0])] = surface(u, v, photographs, random)
    seen = ndimage.gaussian_filter(canvas, 0.8 + random.exponential(0.45), axes=(0, 1))[::2, ::2]
    faded = 0.5 + random.uniform(0.4, 1) * (seen - 0.5)
    return np.asarray(faded + random.normal(0, random.uniform(0, 0.006), (*seen.shape[:2], 1)), np.float32)
