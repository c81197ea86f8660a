"""Finds the device, and describes the machine for the table's heading."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from processes import Deadline, Failure, run_to_end

PROGRAMS = Path(__file__).resolve().with_name("bin")
TOOL, TESTS, BENCHMARKS = (PROGRAMS / name for name in ("imaging", "Imaging.Tests", "Imaging.GpuBenchmarks"))


@dataclass(frozen=True)
class Device:
    name: str
    description: str
    memory: int
    is_gpu: bool

    @property
    def kind(self) -> str:
        return self.name.split(":")[0]


def find_device(kind: str, deadline: Deadline) -> Device:
    """The one that the tests take too: the first usable one of its kind, and a GPU before a driver that runs on the CPU."""
    listed = [entry for entry in run_to_end([TOOL, "devices", "--json"], deadline) if entry["device"].startswith(kind)]
    usable = [entry for entry in listed if not entry["problem"]]
    if not usable:
        raise Failure(" ".join(entry["problem"] for entry in listed))
    chosen = max(usable, key=lambda entry: entry["gpu"])
    return Device(chosen["device"], chosen["description"], chosen["memory"], chosen["gpu"])


def describe(device: Device) -> list[str]:
    driver = nvidia_driver()
    sentences = [
        f"The device is {device.name}, {device.description}, with {device.memory / 2**30:.0f} GiB.",
        f"The NVIDIA driver is {driver}." if driver else "No NVIDIA driver answered to nvidia-smi.",
        f"The CPU is {processor()}, with {len(os.sched_getaffinity(0))} threads.",
    ]
    if not device.is_gpu:
        sentences.append("THE DEVICE IS NOT A GPU, so these times say nothing about one.")
    elif device.kind == "cuda" and not driver:
        sentences.append("THE DEVICE MAY BE SIMULATED, so do not take these times for a GPU's.")
    return sentences


def nvidia_driver() -> str | None:
    query = ["nvidia-smi", "--query-gpu=driver_version", "--format=csv,noheader"]
    try:
        return subprocess.run(query, capture_output=True, text=True, timeout=20, check=True).stdout.partition("\n")[0]
    except (OSError, subprocess.SubprocessError):
        return None


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), "unknown")
