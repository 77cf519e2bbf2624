"""The real command, on a real terminal."""

import os
import re
import select
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

from support import SAMPLES, run_exwire
from view.driving import PATIENCE

pty = pytest.importorskip("pty")
termios = pytest.importorskip("termios")
REJECTED = SAMPLES / "nnf-rejected.pcap"
ENTERS, LEAVES = "\x1b[?1049h", "\x1b[?1049l"


class Terminal:
    def __init__(self, process, screen):
        self.process, self._screen, self.output = process, screen, b""

    def sees(self, text):
        deadline = time.monotonic() + PATIENCE
        while text.encode() not in self.output:
            assert time.monotonic() < deadline, self.output[-2000:]
            if select.select([self._screen], [], [], 0.1)[0]:
                self.output += os.read(self._screen, 1 << 16)

    def type(self, keys):
        os.write(self._screen, keys.encode())

    def status(self):
        with suppress(OSError):
            while select.select([self._screen], [], [], PATIENCE)[0] and (
                more := os.read(self._screen, 1 << 16)
            ):
                self.output += more
        return self.process.wait(PATIENCE)


@contextmanager
def terminal(*arguments, stdin=None, command=("-m", "exwire_tui", "view")):
    screen, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (50, 160))
    process = subprocess.Popen(
        [sys.executable, *command, *map(str, arguments)],
        stdin=stdin or theirs, stdout=theirs, stderr=theirs, start_new_session=True,
        env={**os.environ, "TERM": "xterm-256color", "COLUMNS": "160", "LINES": "50", "EXWIRE_DEBUG": ""},
    )  # fmt: skip
    os.close(theirs)
    try:
        yield Terminal(process, screen)
    finally:
        process.kill()
        process.wait()
        os.close(screen)


def test_a_burst_of_keys_is_taken_in_order_and_q_restores_the_terminal():
    with terminal(REJECTED) as user:
        user.sees("The exchange refused")
        user.type("jj/wrong\x15amo\t> 50000\x7f\r")
        user.sees("nnf.amount > 5000 · 4 messages")
        user.type("/\rq")
        assert user.status() == 0
        assert LEAVES.encode() in user.output


def test_the_keyboard_is_alive_while_a_pipe_stays_open():
    with terminal("-", stdin=subprocess.PIPE) as user, user.process.stdin as pipe:
        pipe.write(REJECTED.read_bytes())
        pipe.flush()
        user.sees("The exchange refused")
        user.type("f")
        user.sees("Findings by rule")
        user.type("\x03")
        assert user.status() == 0


def test_being_terminated_restores_the_terminal():
    with terminal(REJECTED, "--light", "--filter", "code == 2002") as user:
        user.sees("code == 2002 · 2 messages")
        user.process.send_signal(signal.SIGTERM)
        assert user.status() == 0
        assert LEAVES.encode() in user.output


@pytest.mark.parametrize(
    ("content", "complaint"),
    [(None, "No such file"), (b"", "is empty"), (b"\0\1\2" * 40, "not a pcap")],
)
def test_a_file_that_cannot_be_read_gets_one_line_and_no_app(tmp_path, content, complaint):
    path = tmp_path / "a.pcap"
    if content is not None:
        path.write_bytes(content)
    with terminal(path) as user:
        assert user.status() == 2
        assert complaint in user.output.decode()
        assert user.output.count(b"\n") == 1
        assert ENTERS.encode() not in user.output


def test_a_bug_in_the_app_prints_no_local_variables():
    script = (
        "from exwire_tui._view.actions import MainScreen; from exwire_tui._main import main;"
        "MainScreen.action_why = lambda self: int(self.state.store.message(2).value('password')); main()"
    )
    with terminal(REJECTED, command=("-c", script, "view")) as user:
        user.sees("The exchange refused")
        user.type("w")
        assert user.status() == 2
        assert b"exwire: internal error (ValueError)" in user.output
        assert b"Monsoon" not in user.output


def test_a_wrong_filter_is_refused_before_the_app_starts():
    with terminal(REJECTED, "--filter", "code = 1") as user:
        assert user.status() == 2
        assert user.output.startswith(b"exwire: filter, at character 6")


def test_without_a_terminal_the_other_commands_are_suggested():
    ran = run_exwire("view", REJECTED)
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "needs a terminal" in ran.stderr


def test_textual_is_not_imported_until_it_is_needed():
    script = "import sys, exwire_tui._commands.view; print('textual' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_the_live_demonstration_shows_a_failure_as_it_happens():
    with terminal("--live", command=("-m", "exwire_tui", "demo")) as user:
        user.sees("Order confirmation")
        user.sees("nnf.checksum")
        user.type("q")
        assert user.status() == 0
        assert LEAVES.encode() in user.output


def test_the_tap_shows_where_it_listens_and_a_target_that_it_cannot_reach():
    # Bound but not listening, so it refuses and no other program can take the port.
    with socket.socket() as target:
        target.bind(("127.0.0.1", 0))
        arguments = "--listen", "0", "--to", f"127.0.0.1:{target.getsockname()[1]}", "--view"
        with terminal(*arguments, command=("-m", "exwire_tui", "tap")) as user:
            user.sees("Listening on 127")
            user.sees("No messages yet")
            port = int(re.search(rb"Listening on 127\.0\.0\.1:(\d+)", user.output)[1])
            with socket.socket() as client:
                client.connect_ex(("127.0.0.1", port))
                user.sees("Cannot reach")
            user.type("q")
            assert user.status() == 0
