"""Real processes and sockets for the live tests. Everything waits for a condition, never for a time."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from exwire._live.addresses import Address, parse_address
from support import ROOT, run_exwire

PATIENCE = 90
ANY_PORT = Address("127.0.0.1", 0)
EXWIRE = [sys.executable, "-m", "exwire_tui"]
os.environ["PATH"] += f"{os.pathsep}/usr/sbin{os.pathsep}/sbin"


def needs(*tools, root=False):
    """Skip for a user who lacks these, but never in CI."""
    lacking = [tool for tool in tools if not shutil.which(tool)]
    if root and (sys.platform != "linux" or os.geteuid()):
        lacking.append("root on Linux")
    skipped = bool(lacking) and os.environ.get("CI") != "true"
    return pytest.mark.skipif(skipped, reason=f"needs {', '.join(lacking)}")


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")


def eventually(condition, what=lambda: ""):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting\n{what()}"
        time.sleep(0.01)
    return result


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


class Process:
    """A command whose output can be waited for."""

    def __init__(self, command, **options):
        options.setdefault("stdin", subprocess.PIPE)
        self.popen = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options
        )
        self.out = self.err = ""
        self._readers = [
            threading.Thread(target=self._read, args=pair, daemon=True)
            for pair in (("out", self.popen.stdout), ("err", self.popen.stderr))
        ]
        for reader in self._readers:
            reader.start()

    def _read(self, name, stream):
        with stream:
            for line in stream:
                setattr(self, name, getattr(self, name) + line.decode())

    def says(self, pattern):
        """Line breaks in the output count as blanks."""

        def found():
            over = not any(reader.is_alive() for reader in self._readers)
            match = re.search(pattern, " ".join((self.out + self.err).split()))
            assert match or not over, f"ended without {pattern!r}:\n{self.out}{self.err}"
            return match

        return eventually(found, lambda: self.out + self.err)

    @property
    def address(self):
        return parse_address(self.says(r"Listening on (\S+:\d+)")[1])

    def write(self, data):
        self.popen.stdin.write(data)
        self.popen.stdin.flush()

    def children(self):
        """Process ids by command line."""
        pids = Path(f"/proc/{self.popen.pid}/task/{self.popen.pid}/children")
        if pids.exists():
            found = pids.read_text().split()
        else:
            query = ["ps", "-o", "pid=", "--ppid", str(self.popen.pid)]
            found = subprocess.run(query, capture_output=True, text=True).stdout.split()
        return {Path(f"/proc/{pid}/cmdline").read_text().replace("\0", " "): int(pid) for pid in found}

    def child(self, word):
        (pid,) = (pid for command, pid in self.children().items() if word in command)
        return pid

    def wait(self):
        status = self.popen.wait(PATIENCE)
        for reader in self._readers:
            reader.join(PATIENCE)
        assert "Traceback" not in self.err
        return status

    def interrupt(self, number=signal.SIGINT):
        self.popen.send_signal(number)
        return self.wait()

    def end(self):
        self.popen.kill()
        self.popen.wait()
        if self.popen.stdin:
            self.popen.stdin.raw.close()


def example(script, address, *arguments):
    command = [sys.executable, ROOT / "examples" / script, str(address), *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


def checked(path):
    return json.loads(run_exwire("check", "--format", "json", path).stdout)


def essence(report):
    """A report without the name of its input."""
    sessions, findings = (
        [{key: value for key, value in each.items() if key != "input"} for each in report[part]]
        for part in ("sessions", "findings")
    )
    return {**report, "sessions": sessions, "findings": findings}


def rules(report):
    return [finding["rule"] for finding in report["findings"]]


def tshark(path, *arguments):
    done = subprocess.run(["tshark", "-n", "-r", path, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def listener():
    server = socket.create_server(ANY_PORT, backlog=512)
    server.settimeout(PATIENCE)
    return server


def address_of(server):
    return Address(*server.getsockname()[:2])


def read_all(connection):
    """The bytes up to the end, and whether that was a reset."""
    data = bytearray()
    try:
        while chunk := connection.recv(1 << 16):
            data += chunk
    except ConnectionResetError:
        return bytes(data), True
    return bytes(data), False


@pytest.fixture
def start():
    """Start commands that are ended with the test."""
    processes = []

    def begin(*command, program=EXWIRE, **options):
        processes.append(Process([*program, *command], **options))
        return processes[-1]

    yield begin
    for process in processes:
        process.end()
