"""Time `exwire view` on a million messages, through a real terminal: `python -m benchmarks.view`."""

import fcntl
import os
import pty
import re
import select
import statistics
import struct
import subprocess
import sys
import termios
import time
from contextlib import suppress
from pathlib import Path

from benchmarks import traffic
from benchmarks.measure import EXWIRE, machine

#: Of mixed traffic, this holds a little over a million messages.
SIZE = 1110 * traffic.MEGABYTE
COLUMNS, LINES = 160, 50
KEYS = {
    "down": b"j", "page down": b"\x1b[6~", "request or reply": b"r", "next session": b"]",
    "end and start": b"Gg", "next pane": b"\t",
}  # fmt: skip
PRESSES = 20
FILTERS = ("nnf.amount > 150000", "INV001", "2021031200001234")
#: The most that each figure may be.
TARGETS = {"first rows": 1.5, "key": 0.05, "megabytes": 400}


class Terminal:
    def __init__(self, path: Path) -> None:
        self._screen, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", LINES, COLUMNS, 0, 0))
        environment = {**os.environ, "TERM": "xterm-256color", "COLUMNS": str(COLUMNS), "LINES": str(LINES)}
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            [EXWIRE, "view", path], stdin=theirs, stdout=theirs, stderr=theirs, env=environment
        )
        os.close(theirs)
        self.output = b""

    def until(self, text: bytes) -> float:
        while text not in self.output:
            self.output += os.read(self._screen, 1 << 16)
        return time.perf_counter()

    def until_quiet(self, seconds: float) -> float:
        """When the last byte came before a silence of this length."""
        last = time.perf_counter()
        while select.select([self._screen], [], [], seconds)[0]:
            self.output = self.output[-(1 << 18) :] + os.read(self._screen, 1 << 16)
            last = time.perf_counter()
        return last

    def answer(self, keys: bytes, quiet: float = 0.25) -> float:
        """Seconds from the keys to the last byte that is drawn for them."""
        pressed = time.perf_counter()
        os.write(self._screen, keys)
        return self.until_quiet(quiet) - pressed

    def quit(self) -> float:
        """Its peak memory in megabytes."""
        os.write(self._screen, b"q")
        # The terminal reads as an error once its other end is closed.
        with suppress(OSError):
            self.until_quiet(5)
        _, status, usage = os.wait4(self.process.pid, 0)
        self.process.returncode = os.waitstatus_to_exitcode(status)
        return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> int:
    path = Path(sys.argv[1]) if sys.argv[1:] else traffic.capture(traffic.mixed, SIZE)
    terminal = Terminal(path)
    try:
        first_rows = terminal.until("→ client".encode()) - terminal.started
        loaded = terminal.until_quiet(2) - terminal.started
        messages = re.findall(rb"sessions? +([\d,]+) messages", terminal.output)
        print(machine())
        print(f"{messages[-1].decode()} messages, {path.stat().st_size / 1e6:,.0f} MB, {COLUMNS}x{LINES}")
        print(f"{'first rows':<34}{first_rows:7.2f} s\n{'all read':<34}{loaded:7.2f} s")
        slowest = 0.0
        for name, keys in KEYS.items():
            turns = [keys] if keys.startswith(b"\x1b") else [bytes([key]) for key in keys]
            times = [terminal.answer(turns[n % len(turns)]) for n in range(PRESSES)]
            median = statistics.median(times)
            slowest = max(slowest, median)
            print(f"{'key: ' + name:<34}{median * 1e3:7.0f} ms median, {max(times) * 1e3:.0f} ms at most")
        for expression in FILTERS:
            terminal.answer(b"/")
            terminal.answer(b"\x15" + expression.encode())
            print(f"{'filter: ' + expression:<34}{terminal.answer(bytes([13]), quiet=2):7.1f} s")
        megabytes = terminal.quit()
    finally:
        if terminal.process.returncode is None:
            terminal.process.kill()
    print(f"{'peak memory':<34}{megabytes:7.0f} MB")
    figures = {"first rows": first_rows, "key": slowest, "megabytes": megabytes}
    missed = [name for name, figure in figures.items() if figure > TARGETS[name]]
    print(f"Missed: {', '.join(missed)}." if missed else "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
