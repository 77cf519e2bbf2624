"""Run a program that writes a capture to its standard output, and never let it outlive exwire."""

import io
import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from exwire._capture import pcap, pcapng
from exwire._capture.packet import Packet
from exwire._errors import InputError
from exwire._limits import MEBIBYTE
from exwire._live import limits
from exwire._live.feed import Feed
from exwire._wording import sentence

#: What the programs say on standard error. Our own speak as tcpdump does.
_READY = re.compile(r"listening on (.*)|^File: ")
_DROPPED = re.compile(r"(\d+) packets? dropped(?! by interface)|received/dropped on .*: \d+/(\d+)")
_CHATTER = re.compile(r"\d+ packets? |^Packets|^Capturing on|data link type")
NOTE, STALLED = "note: ", "stalled"
#: Ends a process once its own input closes, which happens however exwire dies.
_WATCHDOG = 'read -r line; kill "$1"'


class Program(NamedTuple):
    name: str
    command: Sequence[str]
    #: Who is said to have lost the packets that it reports as dropped.
    loser: str = "the kernel"
    #: Seconds to wait, before ending it, for the packets that it has not passed on yet.
    linger: float = 0.0
    #: Whether it ends when its standard input does. Any other gets a watchdog.
    minds_input: bool = False
    #: Whether SIGUSR1 makes it tell its drops.
    tells_on_request: bool = False


def own_program(name: str, module: str, *arguments: str, loser: str, linger: float = 0.0) -> Program:
    # With -P, a file in the working folder cannot stand in for a module.
    command = [sys.executable, "-P", "-m", f"{__package__}.{module}", *arguments]
    return Program(name, command, loser, linger, minds_input=True)


class StartError(InputError):
    """The program ended before it captured anything. The message is its own last words."""


class ProgramFeed(Feed):
    direct = True

    def __init__(self, name: str, program: Program) -> None:
        super().__init__(name)
        self.program = program
        #: What the program said that it listens on.
        self.listening = ""
        #: Whether it ended without being told to.
        self.died = False
        self._complaints: deque[str] = deque(maxlen=40)
        self._ready = False
        self._settled = threading.Event()
        self._end_at: float | None = None
        self._told_to_end = False
        self._next_request = time.monotonic() + 1
        self._watchdog: subprocess.Popen[bytes] | None = None
        # In a session of its own it does not hear Ctrl-C, on which it would abandon its last packets.
        self.process = _spawn(program.command, output=subprocess.PIPE)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        try:
            self._listener.start()
            self._await_start()
        except BaseException:
            self.close()
            raise

    def read(self) -> Iterable[list[Packet]]:
        assert self.process.stdout
        # os.read would allocate the whole size and then shrink it, which over a long run scatters the heap.
        buffer = memoryview(bytearray(MEBIBYTE))
        with self.process.stdout as output, io.FileIO(output.fileno(), closefd=False) as pipe:

            def more() -> bytes:
                return bytes(buffer[: pipe.readinto(buffer) or 0])

            head = b""
            while len(head) < pcap.HEADER_SIZE and (data := more()):
                head += data
            try:
                if head.startswith(pcapng.MAGIC):
                    yield from pcapng.read_pcapng(head, more)
                elif head[:4] in pcap.FORMATS and len(head) >= pcap.HEADER_SIZE:
                    yield from pcap.read_pcap(head, more)
            finally:
                self._account_for_end()

    def poll(self) -> None:
        now = time.monotonic()
        if self._end_at is not None and now >= self._end_at + limits.PROGRAM_END:
            self.process.kill()
        elif self._end_at is not None and now >= self._end_at:
            self._tell_to_end()
        elif sys.platform == "linux" and self.program.tells_on_request and now >= self._next_request:
            self._next_request = now + 1
            self.process.send_signal(signal.SIGUSR1)

    def interrupt(self) -> None:
        super().interrupt()
        self._end_at = self._end_at or time.monotonic() + self.program.linger

    def close(self) -> None:
        self.interrupted = True
        if self._watchdog:
            self._watchdog.kill()
            self._watchdog.communicate()
            self._watchdog = None
        self._tell_to_end()
        self._reap()
        super().close()

    def _await_start(self) -> None:
        if sys.platform != "win32" and not self.program.minds_input:
            self._watchdog = _spawn(["/bin/sh", "-c", _WATCHDOG, "exwire-watchdog", str(self.process.pid)])
        if sys.platform == "linux" and self.process.stdout:
            import fcntl

            # Our thread gets a turn only every few milliseconds while the analysis is busy.
            with suppress(OSError):
                fcntl.fcntl(self.process.stdout, fcntl.F_SETPIPE_SZ, MEBIBYTE)
        self._settled.wait(limits.PROGRAM_START)
        if not self._ready:
            if self.process.stdout:
                self.process.stdout.close()
            raise StartError(" ".join(self._complaints) or f"{self.program.name} did not start")

    def _listen(self) -> None:
        assert self.process.stderr
        with self.process.stderr as lines:
            for raw in lines:
                line = raw.decode(errors="replace").strip()
                if line.startswith(NOTE):
                    self.notes.append(line.removeprefix(NOTE))
                elif line == STALLED:
                    self.stalled_until = time.monotonic() + 3 * limits.STALL
                elif ready := _READY.search(line):
                    self.listening, self._ready = ready[1] or "", True
                    self._complaints.clear()
                    self._settled.set()
                elif dropped := _DROPPED.search(line):
                    self.drops[self.program.loser] = int(dropped[1] or dropped[2])
                elif line and not _CHATTER.search(line):
                    self._complaints.append(line)
        self._settled.set()

    def _tell_to_end(self) -> None:
        if not self._told_to_end:
            self._told_to_end = True
            if self.process.stdin:
                self.process.stdin.close()
            if not self.program.minds_input:
                self.process.terminate()

    def _reap(self) -> int:
        try:
            return self.process.wait(limits.PROGRAM_END)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def _account_for_end(self) -> None:
        status = self._reap()
        # Its last words count the drops.
        self._listener.join(limits.PROGRAM_END)
        if not self.interrupted:
            self.died = True
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            why = f" ({self._complaints[-1]})" if self._complaints else ""
            self.notes.append(sentence(f"the capture ends here: {self.program.name} {how}{why}"))


def _spawn(command: Sequence[str], output: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        start_new_session=True,
        env={**os.environ, "LC_ALL": "C"},
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
