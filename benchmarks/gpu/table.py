"""Writes the results of any number of parts as one Markdown table."""

import re
from collections import defaultdict

from cases import ARRAY_PEERS
from results import OURS, OURS_ON_CPU, Cell, Results, Row

# The results' own files keep the whole of a cause.
LONGEST_CAUSE = 300

LEGEND = """\
The ratio is Imaging's time over the fastest peer's, or over the CPU's where it says so: below 1, the device is the faster.
The share is the least traffic that the work needs, per second, over that of the fastest copy on the device.
The difference is the largest between Imaging's result and another in its row, relative to their size.
"""


def markdown(parts: list[Results]) -> str:
    used = {program for results in parts for row in results.rows for program in row.cells}
    programs = [OURS, *(program for program in (*ARRAY_PEERS, OURS_ON_CPU) if program in used)]
    header = ["Work", *programs, "Ratio", "Share of the copy rate", "Difference", "Notes"]
    lines = [header, ["---"] * len(header)]
    for results in parts:
        rate = copy_rate(results)
        for row in results.rows:
            times = [show(row.cells.get(program)) for program in programs]
            lines.append([plain(row.title), *times, ratio(row), share(row, rate), difference(row), notes(row, rate)])
    body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return f"# Imaging's GPU tests and benchmarks\n\n{heading(parts)}\n{body}\n{LEGEND}"


def heading(parts: list[Results]) -> str:
    """What holds for all parts is said once. Anything else names its parts, which may come from different machines."""
    holders = defaultdict(list)
    for results in parts:
        for sentence in results.conditions:
            holders[sentence].append(results.part)
    items = [
        sentence if len(names) == len(parts) else f"For {', '.join(dict.fromkeys(names))}: {sentence}"
        for sentence, names in holders.items()
    ]
    versions = {f"{name}: {version}." for results in parts for name, version in results.versions.items() if name != OURS_ON_CPU}
    items += sorted(versions)
    items += [f"THE PART {results.part} DID NOT FINISH." for results in parts if not results.is_finished]
    return "".join(f"- {plain(item)}\n" for item in items)


def plain(text: str) -> str:
    """Keeps text from outside on its line and in its cell, and from being read as a link, as HTML or as emphasis."""
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return re.sub(r"[\\`*_\[\]<>|&~$@]|:(?=//)|(?<=www)\.", r"\\\g<0>", line)


def valid_seconds(cell: Cell | None) -> float | None:
    return cell.seconds if cell and not cell.failure else None


def show(cell: Cell | None) -> str:
    if cell is None:
        return ""
    if cell.is_missing:
        return "missing"
    if cell.seconds is None:
        return "**failed**"
    time = f"{figure(cell.seconds)} s" if cell.seconds >= 1 else f"{figure(1000 * cell.seconds)} ms"
    return f"**failed** ({time})" if cell.failure else time


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def ratio(row: Row) -> str:
    ours = valid_seconds(row.cells.get(OURS))
    peers = [(seconds, peer) for peer in ARRAY_PEERS if (seconds := valid_seconds(row.cells.get(peer)))]
    on_cpu = valid_seconds(row.cells.get(OURS_ON_CPU))
    if ours and peers:
        seconds, fastest = min(peers)
        return f"{figure(ours / seconds)} ({fastest})"
    return f"{figure(ours / on_cpu)} (CPU)" if ours and on_cpu else ""


def copy_rate(results: Results) -> float | None:
    """In bytes read and written per second, by whichever program on the device copied fastest."""
    programs = [OURS, *ARRAY_PEERS] if results.peers_share_device else [OURS]
    rates = [
        row.traffic / seconds
        for row in results.rows
        for program in programs
        if row.is_copy and row.traffic and (seconds := valid_seconds(row.cells.get(program)))
    ]
    return max(rates, default=None)


def share(row: Row, rate: float | None) -> str:
    ours = valid_seconds(row.cells.get(OURS))
    return f"{100 * row.traffic / ours / rate:.0f} %" if ours and rate and row.traffic else ""


def difference(row: Row) -> str:
    differences = [cell.difference for cell in row.cells.values() if cell.difference is not None]
    return f"{max(differences):.1e}" if differences else ""


def notes(row: Row, rate: float | None) -> str:
    sentences = [row.note]
    if row.is_copy and rate:
        sentences.append(f"The copy rate is {figure(rate / 1e9)} GB/s, reads and writes together.")
    sentences += [f"{program}: {cell.failure[:LONGEST_CAUSE]}" for program, cell in row.cells.items() if cell.failure]
    return plain(" ".join(sentences))
