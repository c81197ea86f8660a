"""What a part has measured, as it is kept in one JSON file of the output folder."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

OURS, OURS_ON_CPU = "Imaging", "Imaging on the CPU"


@dataclass
class Cell:
    """What one program made of one row."""

    seconds: float | None = None
    # Between its result and that of Imaging on the device, relative to the latter's size.
    difference: float | None = None
    failure: str | None = None
    is_missing: bool = False


@dataclass
class Row:
    title: str
    note: str = ""
    # The least number of bytes that the work must read and write, if memory is what limits it.
    traffic: int | None = None
    is_copy: bool = False
    cells: dict[str, Cell] = field(default_factory=dict)


@dataclass
class Results:
    part: str
    # Sentences about the machine and the settings.
    conditions: list[str]
    peers_share_device: bool = False
    versions: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    is_finished: bool = False

    @property
    def has_failed(self) -> bool:
        return not self.is_finished or any(cell.failure for row in self.rows for cell in row.cells.values())

    def add(self, row: Row) -> Row:
        self.rows.append(row)
        return row

    def write(self, file: Path) -> None:
        """Replaces the file in one step, so that a run that is killed leaves a whole one."""
        partial = file.with_suffix(".partial")
        partial.write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")
        partial.replace(file)

    @staticmethod
    def read(file: Path) -> "Results":
        fields = json.loads(file.read_text(encoding="utf-8"))
        for row in fields["rows"]:
            row["cells"] = {program: Cell(**cell) for program, cell in row["cells"].items()}
        return Results(**fields | {"rows": [Row(**row) for row in fields["rows"]]})
