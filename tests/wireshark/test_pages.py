"""The examples in docs/wireshark.md and docs/pyshark.md print what the pages say."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

from support import ROOT


def test_the_wireshark_page(home):
    page = (ROOT / "docs" / "wireshark.md").read_text(encoding="utf-8")
    examples = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", page, re.MULTILINE)
    assert len(examples) == page.count("\n$ ") > 0
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, expected in examples:
        ran = subprocess.run(command, shell=True, cwd=ROOT, env=environment, capture_output=True, text=True)
        assert ran.stdout.replace(str(home), "~") == expected, command


def test_the_pyshark_page(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile(str(ROOT / "docs" / "pyshark.md"), module_relative=False)
    assert (failed, tried) == (0, 3)
