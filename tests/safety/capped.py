"""Run `exwire check` in a process that cannot have much memory or time."""

import json
import subprocess
import sys
from typing import NamedTuple

from exwire._limits import MEBIBYTE

_CPU_SECONDS = 60
_PROGRAM = """
import json, resource, sys
memory, seconds, lowered = json.loads(sys.argv.pop(1))
resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
from exwire import _limits
vars(_limits).update(lowered)
from exwire_tui._main import main
main()
"""


class Checked(NamedTuple):
    status: int
    complaint: str
    report: dict

    @property
    def sessions(self):
        return self.report["sessions"]

    def findings(self, rule=""):
        return [each for each in self.report["findings"] if each["rule"].startswith(rule)]

    def texts(self, rule):
        return [each["text"] for each in self.findings(rule)]

    @property
    def accusations(self):
        return [each["rule"] for each in self.findings() if each["blame"] in ("client", "exchange")]


def run_capped(*arguments, mebibytes=200, **lowered):
    """A limit is lowered, by its name, only where reaching the real one would take long."""
    caps = json.dumps([mebibytes * MEBIBYTE, _CPU_SECONDS, lowered])
    command = [sys.executable, "-c", _PROGRAM, caps, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def check_capped(*arguments, **caps):
    done = run_capped("check", "--format", "json", *arguments, **caps)
    return Checked(done.returncode, done.stderr, json.loads(done.stdout or "{}"))
