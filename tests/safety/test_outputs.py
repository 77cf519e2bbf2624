"""Walk every output for planted secrets and escape sequences."""

import re

import pytest

from files.samples import written
from http_apis.clients import KEY
from planted import PASSWORDS, SCRIPTS, SENSITIVE, leaks, planted
from planted_forms import CAPTURES, FILES, PRIVATE
from support import Analysed, saved

OUTPUTS = [
    *(("check", "--stats", "--format", form) for form in ("text", "json", "junit", "html")),
    *(("dump", "--format", form) for form in ("text", "jsonl", "csv")),
]


def with_hex_decoded(text):
    """The text, and the bytes that any hex in it spells, with its rows joined."""
    rows = re.findall(r"\| ((?:(?:[0-9a-f]{2}|\*\*) )+)", re.sub("<[^>]*>", "", text))
    spelled = bytes.fromhex("".join(rows).replace("**", "00"))
    return text.encode() + spelled + b"".join(map(bytes.fromhex, re.findall("(?:[0-9a-f]{2}){6,}", text)))


def walk_outputs(exwire, private, *inputs):
    for arguments in OUTPUTS:
        status, out, err = exwire(*arguments, *inputs)
        assert status in (0, 1)
        assert leaks(with_hex_decoded(out + err), private) == [], arguments
        assert not re.search(r"[\0-\x09\x0b-\x1f\x7f-\x9f]", out + err), arguments
        assert "<i>" not in out or arguments[-1] not in ("html", "junit")


@pytest.mark.parametrize("name", SCRIPTS)
def test_no_output_holds_a_secret_or_a_control_character(exwire, tmp_path, name):
    walk_outputs(exwire, (*PASSWORDS, *SENSITIVE), saved(tmp_path / "a.pcap", planted(name)))


@pytest.mark.parametrize("name", CAPTURES)
def test_nor_of_http_or_ftp(exwire, tmp_path, name):
    capture = saved(tmp_path / "a.pcap", CAPTURES[name]())
    walk_outputs(exwire, PRIVATE, capture, "--ibbs-key-file", written(tmp_path, "key", KEY))


@pytest.mark.parametrize("name", FILES)
def test_nor_of_a_file(exwire, tmp_path, name):
    walk_outputs(exwire, PRIVATE, written(tmp_path, name, FILES[name]))


@pytest.mark.parametrize("name", SCRIPTS)
def test_no_byte_of_a_password_is_left_unmasked(name):
    for message in Analysed(planted(name)).messages:
        for password in PASSWORDS:
            if (start := message.data.find(password.encode())) >= 0:
                assert all(message.mask[start : start + len(password)])


def test_reveal_shows_them(exwire, tmp_path):
    out = exwire("dump", "--reveal", saved(tmp_path / "a.pcap", planted("nnf"))).out
    assert "password=Monsoon#Rain42" in out
    assert "pan_1=AAAPE1234Z" in out
    assert "\x1b" not in out
