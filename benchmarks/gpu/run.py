"""Tests and times Imaging on this machine's GPU, beside its peers, and writes one table. README.md is the manual."""

import argparse
import re
import signal
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from cases import ARRAY_PEERS, SIZES, WORKS
from commands import time_commands
from device_check import check_device
from gpu_tests import run_tests
from machine import TOOL, describe, find_device
from part import ROW_SECONDS, Part, Settings
from processes import Deadline, Failure
from results import OURS, Cell, Results, Row
from table import markdown
from timings import PEERS_ON, time_cases

PARTS: dict[str, Callable[[Part], None]] = {
    "tests": run_tests,
    "check": check_device,
    **dict.fromkeys(WORKS, time_cases),
    "commands": time_commands,
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default. 'table' only writes the table")
    add("--device", choices=["cuda", "opencl"], default="cuda", help="cuda by default")
    add("--output", type=Path, default=Path("results"), metavar="FOLDER", help="results by default")
    add("--seconds", type=float, default=540, help="the most that each part may take; 540 by default")
    add("--sizes", choices=SIZES, default="full", help="small and tiny only show that everything runs")
    add("--only", type=pattern, default="", metavar="REGEX", help="only the rows and tests whose names match")
    add("--shard", type=shard, default=(1, 1), metavar="K/N", help="only the Kth of N shares of the tests")
    add("--peers-on", choices=list(PEERS_ON), help="cuda with --device cuda, else cpu")
    add("--python", type=interpreter, action="append", default=[], metavar="PEER=PATH", help="another Python for one peer")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.parts if name not in [*PARTS, "table"]]:
        parser.error(f"There is no part called {unknown[0]}. The parts are {', '.join(PARTS)}.")
    if not 0 < options.seconds <= 86400:
        parser.error("--seconds must be more than 0, and at most a day.")
    if options.parts != ["table"] and not TOOL.exists():
        parser.error("This script runs from the archive that benchmarks/gpu/bundle makes, or from artifacts/gpu-bundle.")
    return options


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def shard(text: str) -> tuple[int, int]:
    number, count = map(int, text.split("/"))
    if not 1 <= number <= count:
        raise argparse.ArgumentTypeError("K must lie between 1 and N")
    return number, count


def interpreter(text: str) -> tuple[str, str]:
    peer, _, path = text.partition("=")
    if peer not in ARRAY_PEERS or not path:
        raise argparse.ArgumentTypeError(f"give PEER=PATH, where PEER is one of {', '.join(ARRAY_PEERS)}")
    return peer, path


def caveats(name: str, settings: Settings) -> list[str]:
    sentences = []
    if settings.sizes != "full":
        sentences.append(f"THE SIZES ARE {settings.sizes.upper()}, which shows only that everything runs.")
    if settings.only.pattern:
        sentences.append(f"Only names that match '{settings.only.pattern}' were run.")
    if name in WORKS and settings.peers_on == "cpu":
        sentences.append("The peers ran on the CPU, with NumPy in CuPy's place.")
    return sentences


def run_part(name: str, settings: Settings, options: argparse.Namespace) -> Results:
    print(f"== {name}", flush=True)
    deadline = Deadline(options.seconds)
    results = Results(name, caveats(name, settings), peers_share_device=settings.peers_on == "cuda")
    is_share = name == "tests" and settings.shard != (1, 1)
    file = options.output / ("tests-{}-of-{}.json".format(*settings.shard) if is_share else f"{name}.json")
    results.write(file)
    try:
        device = find_device(options.device, deadline.within(ROW_SECONDS))
        results.conditions[:0] = describe(device)
        with tempfile.TemporaryDirectory(prefix="imaging-") as scratch:
            PARTS[name](Part(settings, device, deadline, Path(scratch), results, lambda: results.write(file)))
    except Exception as error:
        cause = str(error) if isinstance(error, Failure) else repr(error)
        print(f"{name} FAILED. {cause}", flush=True)
        results.add(Row(f"The part {name}", cells={OURS: Cell(failure=cause)}))
    results.is_finished = True
    results.write(file)
    return results


def write_table(folder: Path) -> list[Results]:
    """From every part's file in the folder or below it."""
    order = list(PARTS)
    files = [file for file in sorted(folder.rglob("*.json")) if file.stem.split("-")[0] in order]
    if not files:
        sys.exit(f"There are no results in {folder}.")
    parts = sorted(map(Results.read, files), key=lambda results: order.index(results.part))
    (folder / "table.md").write_text(markdown(parts), encoding="utf-8")
    print(f"The table is {folder / 'table.md'}.", flush=True)
    return parts


def main() -> int:
    options = parse()
    if options.parts == ["table"]:
        return any(results.has_failed for results in write_table(options.output))

    peers_on = options.peers_on or ("cuda" if options.device == "cuda" else "cpu")
    pythons = dict.fromkeys(ARRAY_PEERS, sys.executable) | dict(options.python)
    settings = Settings(options.sizes, options.only, options.shard, peers_on, pythons)
    options.output.mkdir(parents=True, exist_ok=True)
    # Leaving by an exception ends the programs that are running, and writes the table.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    ran = []
    for name in [name for name in options.parts or PARTS if name in PARTS]:
        try:
            ran.append(run_part(name, settings, options))
        finally:
            write_table(options.output)
    if not any(results.rows for results in ran):
        sys.exit("No row's name matches --only.")
    if failed := [results.part for results in ran if results.has_failed]:
        sys.exit(f"These parts have failures: {', '.join(failed)}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
