"""Time a command and take its peak memory."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

EXWIRE = str(Path(sys.executable).with_name("exwire"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(*command: str | Path, statuses: tuple[int, ...] = (0,)) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in statuses:
        raise SystemExit(f"{' '.join(map(str, command))} exited with {process.returncode}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - start, usage.ru_maxrss * unit / 1e6)


def best(costs: list[Cost]) -> Cost:
    """The shortest time, which other load disturbs least, with the largest memory."""
    return Cost(min(each.seconds for each in costs), max(each.megabytes for each in costs))


def in_turn(rounds: int, *commands: Sequence[str | Path]) -> list[Cost]:
    """The best of each. They take turns, so that a busy spell slows them all."""
    costs = [[cost(*command) for command in commands] for _ in range(rounds)]
    return [best(list(each)) for each in zip(*costs, strict=True)]


def generated(traffic: Callable[[float], object], size: float) -> Path:
    """A child's peak memory starts from its parent's, so the capture is made in another process."""
    command = [sys.executable, "-m", "benchmarks.traffic", traffic.__name__, str(size)]
    return Path(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.strip())


def bare_tshark(path: Path) -> list[str | Path]:
    return ["tshark", "-n", "-r", path, "-q", "-z", "conv,tcp"]


def machine() -> str:
    tshark = subprocess.run(["tshark", "--version"], capture_output=True, text=True, check=True).stdout
    python = f"Python {platform.python_version()}"
    return (
        f"{os.cpu_count()} cores, {platform.machine()}, {python}, {tshark.split(' (Git')[0].splitlines()[0]}"
    )
