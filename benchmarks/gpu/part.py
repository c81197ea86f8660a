"""What every part is given: the settings, its deadline, and the place for its results."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from machine import Device
from processes import Deadline
from results import Cell, Results, Row

# One timing or command may take this long, so that one that hangs leaves time for the others.
ROW_SECONDS = 150


@dataclass(frozen=True)
class Settings:
    sizes: str
    only: re.Pattern[str]
    # Which share of the tests to run, from 1, and how many shares there are.
    shard: tuple[int, int]
    peers_on: str
    # The interpreter of each peer.
    pythons: dict[str, str]


@dataclass(frozen=True)
class Part:
    settings: Settings
    device: Device
    deadline: Deadline
    scratch: Path
    results: Results
    save: Callable[[], None]

    def wants(self, title: str) -> bool:
        return self.settings.only.search(title) is not None

    def record(self, row: Row, program: str, cell: Cell) -> None:
        row.cells[program] = cell
        self.save()
        if cell.failure:
            print(f"{row.title}: {program} FAILED. {cell.failure.splitlines()[0]}", flush=True)
        elif cell.seconds is not None:
            print(f"{row.title}: {program} took {cell.seconds:.3g} s", flush=True)
