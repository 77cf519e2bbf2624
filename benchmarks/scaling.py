"""How `exwire check` grows with its input, and what `--jobs` gains.

Run `python -m benchmarks.scaling [FACTOR]`.
The captures take 4.5 GB of the temporary folder. A factor such as 0.1 shrinks them all.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import EXWIRE, cost, generated, machine
from benchmarks.traffic import MEGABYTE, faulty, foreign, mixed, short_connections

_CASES = {
    "95% foreign traffic": (foreign, 250 * MEGABYTE, 0),
    "short connections": (short_connections, 100_000, 0),
    "every order and reply faulty": (faulty, 25 * MEGABYTE, 1),
}
_FILES = 8


def main(factor: float = 1) -> None:
    print(machine())
    for name, (traffic, size, status) in _CASES.items():
        paths = [generated(traffic, size * factor * times) for times in (1, 10)]
        costs = [cost(EXWIRE, "check", path, statuses=(status,)) for path in paths]
        for path, (seconds, memory) in zip(paths, costs, strict=True):
            print(f"{name:30} {path.stat().st_size / MEGABYTE:6.0f} MB {seconds:7.1f} s {memory:5.0f} MB")
        print(f"{'':30} ten times the size takes {costs[1].seconds / costs[0].seconds:.1f} times as long")
    path = generated(mixed, 250 * MEGABYTE * factor)
    with tempfile.TemporaryDirectory() as folder:
        for number in range(_FILES):
            Path(folder, f"{number}.pcap").symlink_to(path)
        alone, shared = (cost(EXWIRE, "check", folder, "--jobs", jobs).seconds for jobs in "10")
    print(f"{_FILES} mixed captures: {alone:.1f} s, and {shared:.1f} s with --jobs {os.cpu_count()}")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
