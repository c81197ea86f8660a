"""The work that is timed beside the peers, at each of the three sizes."""

import math
from dataclasses import dataclass

SIZES = ("full", "small", "tiny")
ARRAY_PEERS = ("CuPy", "NumPy", "JAX", "PyTorch")

Shape = tuple[int, ...]


@dataclass(frozen=True)
class Work:
    # By which Imaging.GpuBenchmarks and peer.py know it.
    name: str
    title: str
    # For each of SIZES. For the network, lengths are multiples of 8, as the peers need.
    shapes: tuple[list[Shape], list[Shape], list[Shape]]
    peers: tuple[str, ...] = ARRAY_PEERS
    # How many float32 arrays of its shape it must read or write, if memory is what limits it.
    arrays: int | None = None
    # The results are compared after this many steps, and may differ by this share of their standard deviation.
    steps: int = 1
    tolerance: float = 1e-3
    has_views: bool = False
    also_on_cpu: bool = False
    note: str = ""


@dataclass(frozen=True)
class Case:
    work: Work
    shape: Shape
    sizes: str

    @property
    def views(self) -> int:
        return {"full": 360, "small": 24, "tiny": 5}[self.sizes]

    @property
    def title(self) -> str:
        return f"{self.work.title}, {spell(self.shape)}" + (f", {self.views} views" if self.work.has_views else "")

    @property
    def traffic(self) -> int | None:
        return self.work.arrays and self.work.arrays * 4 * math.prod(self.shape)

    @property
    def request(self) -> dict[str, object]:
        seconds, batches = {"full": (0.05, 5), "small": (0.01, 3), "tiny": (0, 1)}[self.sizes]
        return {
            "work": self.work.name,
            "shape": self.shape,
            "views": self.views,
            "steps": self.work.steps,
            "batchSeconds": seconds,
            "batches": batches,
        }


def spell(shape: Shape) -> str:
    return "×".join(map(str, shape))


def squares(*sides: int) -> list[Shape]:
    return [(side, side) for side in sides]


def projector(name: str, title: str) -> Work:
    note = "The sums are the same, but the peer is a general grid_sample. A dedicated projector would be faster than it."
    shapes: tuple[list[Shape], list[Shape], list[Shape]] = ([(256, 256, 256)], [(16, 32, 32)], [(4, 8, 8)])
    # A ray at nearly 45° may step through the rows in one program, and through the columns in the other.
    return Work(name, title, shapes, ("PyTorch",), tolerance=1e-2, has_views=True, note=note)


FOURIER_SHAPES: tuple[list[Shape], list[Shape], list[Shape]] = (
    [*squares(1024, 3000, 4096, 8192), (64, 512, 512), (256, 256, 256)],
    [(120, 128), (16, 32, 32)],
    squares(16),
)

WORKS = {
    "kernels": [
        Work("copy", "Copy", (squares(8192), squares(512), squares(16)), arrays=2),
        # A step reads the data, x, its extrapolation and two dual planes, and writes all but the data.
        Work("tv", "TV step", (squares(2000, 2048, 4096), squares(256), squares(16)), arrays=9, steps=5, also_on_cpu=True),
        Work("complex-fft", "Complex FFT", FOURIER_SHAPES, arrays=4),
        Work("real-fft", "Real FFT there and back", FOURIER_SHAPES, arrays=4),
    ],
    "solvers": [
        Work("admm", "ADMM step of periodic TV deconvolution", (squares(1024, 4096), squares(128), squares(16)), steps=5),
        Work(
            "richardson-lucy",
            "Richardson–Lucy step",
            ([(4096, 4096), (64, 512, 512)], [(128, 128), (16, 32, 32)], squares(16)),
            steps=5,
        ),
    ],
    "network": [
        Work("network", "Network", (squares(512, 2048), squares(64), squares(8)), ("JAX", "PyTorch")),
        Work(
            "network-tf32",
            "Network against TF32",
            (squares(2048), squares(64), squares(8)),
            ("JAX", "PyTorch"),
            tolerance=2e-2,
            note="This is not like for like: the peers may round their factors to 11 bits, and Imaging keeps all 24.",
        ),
    ],
    "projectors": [
        projector("parallel-forward", "Parallel beam, forward"),
        projector("parallel-back", "Parallel beam, back"),
        projector("cone-forward", "Cone beam, forward"),
        projector("cone-back", "Cone beam, back"),
    ],
}


def cases_of(part: str, sizes: str) -> list[Case]:
    return [Case(work, shape, sizes) for work in WORKS[part] for shape in work.shapes[SIZES.index(sizes)]]
