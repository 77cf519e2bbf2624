"""The ways in, each in a new interpreter."""

import doctest
import os
import shutil
import subprocess
import sys
import zipfile

from live.rig import PATIENCE
from support import ROOT

AS_AN_EXTENSION = """
import logging, sys, warnings
from scapy.all import conf, load_contrib

class Fail(logging.Handler):
    def emit(self, record):
        sys.exit(record.getMessage())

logging.getLogger("scapy").addHandler(Fail(logging.WARNING))
warnings.simplefilter("error")
conf.exts.load("exwire")
assert "exwire.scapy" not in sys.modules
load_contrib("nnf")
assert "IML" not in dir(__builtins__)
load_contrib("iml")
load_contrib("ibbs")
import exwire.scapy
assert (NNF, IML, IBBSEquityBid) == (exwire.scapy.NNF, exwire.scapy.IML, exwire.scapy.IBBSEquityBid)
names = [layer.__name__ for layer in conf.layers if layer.__module__.startswith("exwire")]
assert sorted(names) == sorted(set(exwire.scapy.__all__) - {"bind_ports"})
bind_ports()
print(NNF(bytes(NNF() / NNFSignOffRequest())).summary(), conf.exts.exts, exwire.__file__)
"""


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, timeout=5 * PATIENCE, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_as_an_extension(tmp_path):
    assert "NNF #1 / Sign-off request (2320) [<ScapyExt exwire" in python("-c", AS_AN_EXTENSION, cwd=tmp_path)


def test_as_an_extension_from_a_wheel(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests", "docs")
    shutil.copytree(ROOT, source, ignore=unwanted)
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        wheel.extractall(installed)
    said = python("-c", AS_AN_EXTENSION, cwd=installed, env={**os.environ, "PYTHONPATH": str(installed)})
    assert "Sign-off request (2320)" in said
    assert str(installed / "exwire") in said


def test_exwire_itself_does_not_load_scapy():
    assert python("-c", "import sys, exwire, exwire_tui; print('scapy' in sys.modules)") == "False\n"


def test_the_manuals_examples(start, monkeypatch):
    port = start("sandbox", "iml", "--listen", "0").address.port
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs" / "scapy.md").read_text().replace("```", "").replace('.1", 9602)', f'.1", {port})')
    examples = doctest.DocTestParser().get_doctest(page, {}, "scapy.md", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, tried > 20) == (0, True)
