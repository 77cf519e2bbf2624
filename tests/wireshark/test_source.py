import re
import subprocess

import pytest

from exwire_wireshark._lua_source import lua
from exwire_wireshark._plugin import plugin_source
from exwire_wireshark._predicates import lua_pattern
from support import ROOT
from wireshark.shark import PLUGIN


def evaluated(expression):
    return subprocess.run(["lua5.2", "-e", f"io.write({expression})"], capture_output=True, check=True).stdout


def test_the_committed_plugin_is_current():
    is_current = PLUGIN.read_text("ascii") == plugin_source()
    assert is_current, "run `make plugin`"


def test_luacheck_finds_nothing():
    ran = subprocess.run(
        ["luacheck", "--quiet", "wireshark", "tests"], cwd=ROOT, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stdout


@pytest.mark.parametrize("text", ['a "b" \\ ₹ \0 1\n]]', "many  words, " * 40, "x" * 300])
def test_any_text_survives_as_lua(text):
    assert evaluated(f"({lua({'end': [text]})})['end'][1]") == text.encode()


@pytest.mark.parametrize("form", ["[A-Z]{2}[0-9]{1,3}", r"[0-9]+\.?[0-9]*", "[A-Z]-%[0-9]{2,}"])
def test_a_form_means_the_same_as_a_lua_pattern(form):
    texts = ["AB1", "AB123", "AB1234", "A1", "12.5", "12", "1x5", "A-%12", "A-%123", "A-%1", "%12"]
    pattern = lua(f"^{lua_pattern(form)}$")
    verdicts = evaluated(", ".join(f"({lua(text)}):find({pattern}) or 0" for text in texts)).decode()
    assert verdicts == "".join(str(int(bool(re.fullmatch(form, text)))) for text in texts)
    assert "1" in verdicts


def test_a_form_that_lua_cannot_express_stops_the_generator():
    with pytest.raises(ValueError, match="cannot express"):
        lua_pattern("(A|B)+")
