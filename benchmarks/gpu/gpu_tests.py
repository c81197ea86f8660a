"""Runs the tests whose names contain "gpu", and makes a row of their count and one of each failure."""

import time
from collections import Counter

from machine import TESTS
from part import ROW_SECONDS, Part
from processes import Deadline, Failure, Program, run_to_end
from results import OURS, Cell, Row

# It fails unless the tests' device is of the kind that IMAGING_TEST_GPU names.
GUARD = "TheTestsRunOnTheDeviceThatWasAskedFor"

# Without it, the rows of a theory have no names of their own to be chosen by.
ROWS_APART = "-preEnumerateTheories"


def run_tests(part: Part) -> None:
    listing = run_to_end([TESTS, ROWS_APART, "-displayName", "*gpu*", "-list", "full/json"], part.deadline.within(ROW_SECONDS))
    names = {test["ID"]: test["DisplayName"] for test in sorted(listing[0], key=lambda test: test["DisplayName"])}
    guards = [key for key, name in names.items() if GUARD in name]
    others = [key for key, name in names.items() if GUARD not in name and part.wants(name)]
    shard, shards = part.settings.shard
    chosen = others[(shard - 1) * len(others) // shards : shard * len(others) // shards]

    suite = Suite(part, names, len(guards) + len(chosen))
    suite.run(guards, part.deadline.within(ROW_SECONDS))
    if suite.outcomes["passed"] == 0:
        raise Failure(f"The tests do not run on {part.device.kind}, so the rest were left out.")
    suite.run(chosen, part.deadline)
    suite.finish()


class Suite:
    def __init__(self, part: Part, names: dict[str, str], total: int) -> None:
        self.part, self.names, self.total = part, names, total
        shard, shards = part.settings.shard
        share = f", share {shard} of {shards}" if shards > 1 else ""
        self.summary = part.results.add(Row(f"Tests on {part.device.kind}{share}"))
        self.outcomes = Counter(passed=0, failed=0, skipped=0)
        self.ended: set[str] = set()
        self.reasons_to_skip: set[str] = set()
        self.began = time.perf_counter()

    def run(self, keys: list[str], deadline: Deadline) -> None:
        """A crash fails the tests that were running, and the rest go on in a new process."""
        while (waiting := [key for key in keys if key not in self.ended]) and deadline.left > 0:
            running: set[str] = set()
            try:
                self.run_process(waiting, running, deadline)
            except Failure as failure:
                for key in running:
                    self.fail(key, f"It was running when the tests' process ended. {failure}")
                self.ended |= running
                if not running and deadline.left > 0:
                    raise
            if not running:
                return

    def run_process(self, keys: list[str], running: set[str], deadline: Deadline) -> None:
        selection = [word for key in keys for word in ("-id", key)]
        options = [ROWS_APART, "-reporter", "json", "-noColor", "-noAutoReporters", "-ignoreFailures"]
        with Program([TESTS, *options, *selection], {"IMAGING_TEST_GPU": self.part.device.kind}) as program:
            for message in program.messages(deadline):
                kind, key = message.get("$type", ""), message.get("TestCaseUniqueID")
                if kind == "test-case-starting":
                    running.add(key)
                elif kind == "test-case-finished":
                    running.discard(key)
                    self.ended.add(key)
                elif kind == "test-passed":
                    self.count("passed")
                elif kind == "test-skipped":
                    self.reasons_to_skip.add(message["Reason"])
                    self.count("skipped")
                elif kind in ("test-failed", "error") or kind.endswith("cleanup-failure"):
                    words = " ".join(message["Messages"]).split()
                    self.fail(key, " ".join(words) + "\n" + (message["StackTraces"][0] or ""))

    def fail(self, key: str, cause: str) -> None:
        self.count("failed")
        self.part.record(self.part.results.add(Row(self.names.get(key, "The test runner"))), OURS, Cell(failure=cause))

    def count(self, outcome: str) -> None:
        self.outcomes[outcome] += 1
        counts = ", ".join(f"{count} {name}" for name, count in self.outcomes.items())
        self.summary.note = " ".join([f"{counts}.", *(f"Skipped: {reason}" for reason in sorted(self.reasons_to_skip))])
        self.part.save()

    def finish(self) -> None:
        left = self.total - len(self.ended)
        failure = f"{left} did not run. With --shard, each share has a part's time." if left else None
        self.part.record(self.summary, OURS, Cell(time.perf_counter() - self.began, failure=failure))
