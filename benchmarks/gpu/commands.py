"""Times whole commands, from the start of the process to its end, files and compilation included."""

import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from cases import SIZES, Shape, spell
from machine import BENCHMARKS, TOOL
from part import ROW_SECONDS, Part
from processes import Failure, run_to_end
from results import OURS, OURS_ON_CPU, Cell, Row

# Imaging's own cache of compiled kernels, NVIDIA's, and PoCL's.
CACHES = ("IMAGING_KERNEL_CACHE", "CUDA_CACHE_PATH", "POCL_CACHE_DIR")

# Rounding can change an automatic weight or the step at which a solver stops, so whole jobs agree less closely than steps.
TOLERANCE = 0.03


@dataclass(frozen=True)
class Job:
    words: str
    # Of the input, for each of SIZES.
    shapes: tuple[Shape, Shape, Shape]


JOBS = [
    Job("denoise", ((4096, 4096), (96, 96), (16, 16))),
    Job("denoise --method tv", ((4096, 4096), (96, 96), (16, 16))),
    Job("deconvolve --psf gaussian:2", ((2048, 2048), (48, 48), (20, 20))),
    Job("ct", ((360, 128, 512), (48, 4, 32), (24, 1, 16))),
    Job("ct --method sirt --iterations 20", ((360, 32, 512), (48, 4, 32), (24, 1, 16))),
    Job("mri", ((8, 512, 512), (4, 48, 48), (2, 24, 24))),
]


def time_commands(part: Part) -> None:
    for job in JOBS:
        shape = job.shapes[SIZES.index(part.settings.sizes)]
        title = f"imaging {job.words}, {spell(shape)}"
        if part.wants(title):
            with tempfile.TemporaryDirectory(dir=part.scratch) as folder:
                time_job(part, title, job.words.split(), shape, Path(folder))


def time_job(part: Part, title: str, words: list[str], shape: Shape, folder: Path) -> None:
    cold, warm = (part.results.add(Row(f"{title}, {state} kernel cache")) for state in ("empty", "warm"))
    source = folder / "input.npy"
    try:
        run_to_end([BENCHMARKS, "input", words[0], source, *map(str, shape)], part.deadline.within(ROW_SECONDS))
    except Failure as failure:
        for row in (cold, warm):
            part.record(row, OURS, Cell(failure=f"Its input could not be made. {failure}"))
        return

    caches = {name: tempfile.mkdtemp(dir=folder) for name in CACHES}

    def timed(device: str, output: Path) -> Cell:
        began = time.perf_counter()
        try:
            options: list[str | Path] = [source, "-o", output, "--device", device, "--quiet"]
            run_to_end([TOOL, *words, *options], part.deadline.within(ROW_SECONDS), caches)
        except Failure as failure:
            return Cell(failure=str(failure))
        return Cell(time.perf_counter() - began)

    outputs = [(cold, folder / "cold.npy"), (warm, folder / "warm.npy")]
    for row, output in outputs:
        part.record(row, OURS, timed(part.device.name, output))
    on_cpu = timed("cpu", folder / "cpu.npy")
    for row, output in outputs:
        both_ran = on_cpu.seconds is not None and row.cells[OURS].seconds is not None
        part.record(row, OURS_ON_CPU, compared(part, on_cpu.seconds, output, folder / "cpu.npy") if both_ran else on_cpu)


def compared(part: Part, seconds: float | None, on_device: Path, on_cpu: Path) -> Cell:
    try:
        difference = run_to_end([TOOL, "compare", on_device, on_cpu, "--json"], part.deadline.within(ROW_SECONDS))[0]["nrmse"]
    except Failure as failure:
        return Cell(seconds, failure=f"The results could not be compared. {failure}")
    if difference is None or difference > TOLERANCE:
        return Cell(seconds, difference, f"Its result differs from the device's by more than {TOLERANCE:g}.")
    return Cell(seconds, difference)
