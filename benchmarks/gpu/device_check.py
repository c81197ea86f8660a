"""Runs `imaging devices --check`, and makes a row of each of its lines."""

from machine import TOOL
from part import Part
from processes import Program
from results import OURS, OURS_ON_CPU, Cell, Row


def check_device(part: Part) -> None:
    if not part.wants("devices --check"):
        return
    with Program([TOOL, "devices", "--check", "--device", part.device.name, "--json"]) as program:
        for line in program.messages(part.deadline):
            if "check" not in line:
                continue
            row = part.results.add(Row(f"devices --check: {line['check']}, {line['type']}"))
            row.cells[OURS_ON_CPU] = Cell(line["cpuSeconds"], line["difference"])
            failure = None if line["passed"] else f"Its result differs from the CPU's by more than {line['allowed']:.1e}."
            part.record(row, OURS, Cell(line["deviceSeconds"], failure=failure))
