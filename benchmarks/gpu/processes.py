"""Runs other programs so that none can hang a part or outlive it."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

Command = Sequence[str | Path]
Message = Any


class Failure(Exception):
    """Something that costs a row its result. Its text is the cause that the table shows."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self.end - time.monotonic())

    def within(self, seconds: float) -> "Deadline":
        return Deadline(min(seconds, self.left))

    def require_time(self) -> None:
        if self.left == 0:
            raise Failure("It did not run, because the part's time was up.")


class Program:
    """A running program that writes lines of JSON. Whatever else it writes is kept only to explain a failure."""

    def __init__(self, command: Command, environment: Mapping[str, str] | None = None) -> None:
        self.errors = tempfile.TemporaryFile()
        try:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.errors,
                env={**os.environ, **(environment or {})},
                encoding="utf-8",
                errors="replace",
                process_group=0,
            )
        except OSError as error:
            self.errors.close()
            raise Failure(f"It could not be started: {error}") from error
        self.lines: queue.Queue[str | None] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        # A process that is stuck in a driver may never end.
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        self.errors.close()

    def send(self, message: Message) -> None:
        assert self.process.stdin
        # If it has died, waiting for the answer will say why.
        with contextlib.suppress(BrokenPipeError):
            os.write(self.process.stdin.fileno(), f"{json.dumps(message)}\n".encode())

    def receive(self, deadline: Deadline) -> Message:
        for message in self.messages(deadline):
            return message
        raise Failure("It ended without an answer.")

    def messages(self, deadline: Deadline) -> Iterator[Message]:
        """Yields them until the program ends, and fails if it ends badly or too late."""
        try:
            while (line := self.lines.get(timeout=deadline.left)) is not None:
                with contextlib.suppress(json.JSONDecodeError):
                    if isinstance(message := json.loads(line), dict | list):
                        yield message
        except queue.Empty:
            raise Failure("It was stopped, because its time was up.") from None
        if self.process.returncode != 0:
            raise Failure(self._cause())

    def _listen(self) -> None:
        assert self.process.stdout
        for line in self.process.stdout:
            self.lines.put(line)
        self.process.wait()
        self.lines.put(None)

    def _cause(self) -> str:
        code = self.process.returncode
        ending = f"It was ended by signal {-code} ({signal.strsignal(-code)})." if code < 0 else f"It exited with {code}."
        self.errors.seek(0)
        # The frames of a stack trace are indented.
        lines = [line for line in self.errors.read().decode(errors="replace").splitlines() if line[:1].strip()]
        return " ".join([ending, *lines[-2:]])


def run_to_end(command: Command, deadline: Deadline, environment: Mapping[str, str] | None = None) -> list[Message]:
    deadline.require_time()
    with Program(command, environment) as program:
        return list(program.messages(deadline))
