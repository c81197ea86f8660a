"""Times each case in Imaging and then in each peer. One program at a time has the device, in a process of its own."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cases import Case, cases_of
from machine import BENCHMARKS
from part import ROW_SECONDS, Part
from processes import Command, Failure, Program, run_to_end
from results import OURS, OURS_ON_CPU, Cell, Row

PEER = Path(__file__).resolve().with_name("peer.py")

# CuPy has no CPU device, but its code runs unchanged on NumPy.
PEERS_ON = {"cuda": ("CuPy", "JAX", "PyTorch"), "cpu": ("NumPy", "JAX", "PyTorch")}


@dataclass
class Entry:
    case: Case
    row: Row
    # Values of Imaging's result on the device.
    reference: list[float] | None = None


def time_cases(part: Part) -> None:
    cases = [case for case in cases_of(part.results.part, part.settings.sizes) if part.wants(case.title)]
    entries = [
        Entry(case, part.results.add(Row(case.title, case.work.note, case.traffic, case.work.name == "copy"))) for case in cases
    ]
    time_program(part, OURS, [BENCHMARKS, "time", part.device.name], entries)
    if any(case.work.name.startswith("network") for case in cases):
        run_to_end([BENCHMARKS, "weights", part.scratch], part.deadline.within(ROW_SECONDS))
    for peer in PEERS_ON[part.settings.peers_on]:
        command: Command = [part.settings.pythons[peer], PEER, peer, part.settings.peers_on, part.scratch]
        time_program(part, peer, command, [entry for entry in entries if peer in entry.case.work.peers])
    time_program(part, OURS_ON_CPU, [BENCHMARKS, "time", "cpu"], [entry for entry in entries if entry.case.work.also_on_cpu])


def time_program(part: Part, name: str, command: Command, entries: list[Entry]) -> None:
    """A failure may leave the device unusable for its process, so the entries after one get a new process."""
    waiting = deque(entries)
    while waiting:
        try:
            for cell in answers(part, name, command, list(waiting)):
                part.record(waiting.popleft().row, name, cell)
        except Failure as failure:
            part.record(waiting.popleft().row, name, Cell(failure=str(failure)))


def answers(part: Part, name: str, command: Command, entries: list[Entry]) -> Iterator[Cell]:
    part.deadline.require_time()
    with Program(command) as program:
        greeting = program.receive(part.deadline.within(ROW_SECONDS))
        part.results.versions[name] = greeting["version"]
        for entry in entries:
            if greeting.get("missing"):
                yield Cell(is_missing=True)
                continue
            program.send(entry.case.request)
            answer = program.receive(part.deadline.within(ROW_SECONDS))
            yield judge(entry, name, answer["seconds"], [float(value) for value in answer["sample"]])


def judge(entry: Entry, name: str, seconds: float, sample: list[float]) -> Cell:
    if not all(map(math.isfinite, sample)):
        return Cell(failure="Its result is not finite.")
    if min(sample) == max(sample):
        return Cell(failure=f"Its result is {sample[0]} everywhere.")
    if name == OURS:
        entry.reference = sample
    if name == OURS or entry.reference is None:
        return Cell(seconds)

    mean = math.fsum(entry.reference) / len(sample)
    difference = math.dist(sample, entry.reference) / math.hypot(*(value - mean for value in entry.reference))
    if difference > entry.case.work.tolerance:
        return Cell(seconds, difference, f"Its result differs from Imaging's by more than {entry.case.work.tolerance:g}.")
    return Cell(seconds, difference)
