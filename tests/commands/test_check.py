import json
import os
import pty
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from support import SAMPLES, run_exwire, saved

CLEAN, LOSSY, REJECTED = (SAMPLES / f"nnf-{name}.pcap" for name in ("clean", "lossy", "rejected"))
COMMAND = [sys.executable, "-m", "exwire_tui"]


def test_the_text_report(exwire, tmp_path):
    talk = Talk(NNF).log_on().say(2002, book_type=1).say(2073).say(2002, book_type=2).say(2073).log_off()
    assert exwire("check", saved(tmp_path / "a.pcap", talk)).out == (
        """\
#  Protocol  Client            Exchange            User  Messages  Outcome
1  nnf       192.0.2.10:40001  198.51.100.20:9601  4711        17  violations
   The client made one mistake twice, first in message 12 (order entry): book_type is 1, but must be
   6 (spot). The client logged off and closed the connection.

error[field.value]: book_type is 1, but must be 6 (spot).
     --> session 1, message 12 (order entry), frame 15, book_type at bytes 140-141
   128 | 00 00 20 20 20 20 20 20 20 20 20 20 00 01 00 01  ..          ....
       |                                     ^^ ^^
       = expected: 6 (spot)
       = found:    1
       = predicts: error 16422, the book is not spot
       = repeated: 2 times in all, again in message 14
       = blame:    the client
       = help:     `exwire explain nnf 2002` lists the rules for each field.

2 errors and 0 warnings in 1 session (1 with violations), 17 messages, 23 packets.
"""
    )


def test_a_repeated_mistake_counts_the_unlisted_too(exwire, tmp_path):
    talk = Talk(NNF).log_on().say(15000)
    for _ in range(130):
        talk.say(1600, checksum=bytes(16)).say(1601)
    path = saved(tmp_path / "a.pcap", talk)
    out = exwire("check", path).out
    assert out.count("error[nnf.checksum]") == 1
    assert "130 times in all, again in messages 15, 17, 19, 21, 23, ..." in out
    report = json.loads(exwire("check", "--format", "json", path).out)
    assert report["sessions"][0]["unlisted"] == [{"rule": "nnf.checksum", "field": "checksum", "count": 30}]


def test_a_reconnect_loop_is_one_row_and_one_diagnostic(exwire):
    out = exwire("check", SAMPLES / "nnf-reconnect-loop.pcap").out
    assert (out.count("192.0.2.10"), out.count("error[")) == (1, 1)
    assert "The client connected 3 more times with the same fault" in out


def test_json(exwire):
    report = json.loads(exwire("check", "--format", "json", SAMPLES / "nnf-reconnect-loop.pcap").out)
    assert (report["schema"], report["frames"], report["tcp_connections"]) == (1, 24, 4)
    session = {"id": 1, "protocol": "nnf", "client": "192.0.2.10:40001", "messages": 2, "outcome": "dropped"}
    finding = {
        "session": 1,
        "message": 2,
        "frame": 5,
        "rule": "nnf.checksum",
        "severity": "error",
        "blame": "client",
    }
    finding |= {
        "field": "checksum",
        "offset": 6,
        "length": 16,
        "cause": "covers-whole-frame",
        "predicts": None,
    }
    assert session.items() <= report["sessions"][0].items()
    assert finding.items() <= report["findings"][0].items()


@pytest.mark.parametrize(("flags", "failures"), [((), 1), (("--strict",), 2)])
def test_junit(exwire, flags, failures):
    (suite,) = ElementTree.fromstring(
        exwire("check", "--format", "junit", *flags, CLEAN, LOSSY, REJECTED).out
    )
    assert (suite.get("tests"), suite.get("failures")) == ("3", str(failures))
    assert len(suite.findall("testcase/failure")) == failures
    assert "error[session.master]" in suite[2].find("failure").text


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ([CLEAN], 0),
        ([LOSSY], 0),
        (["--strict", LOSSY], 1),
        (["--strict", "--ignore", "capture.gap", LOSSY], 0),
        ([REJECTED], 1),
        (["--ignore", "session.master,session.stale-order", REJECTED], 0),
        (["--set", "nnf.amount-unit=paise", CLEAN], 1),
        (["--set", "nnf.amount-unit=dollars", CLEAN], 2),
        (["--set", "unit", CLEAN], 2),
        (["--ignore", "nothing", CLEAN], 2),
        (["--decode-as", "x=nnf", CLEAN], 2),
        (["--decode-as", "9601=fix", CLEAN], 2),
        (["--format", "yaml", CLEAN], 2),
        ([], 2),
    ],
)
def test_exit_status(exwire, arguments, status):
    assert exwire("check", *arguments).status == status


def test_with_no_exchange_traffic_it_says_what_there_was(exwire, tmp_path):
    talk = Talk(NNF).send("client", b"SSH-2.0-demo\r\n").close()
    status, out, _ = exwire("check", saved(tmp_path / "ssh.pcap", talk))
    assert (status, out) == (3, "No exchange traffic in 7 packets: 1 TCP connection (SSH).\n")


def test_defaults_from_a_file(exwire, tmp_path):
    (tmp_path / "exwire.toml").write_text('strict = true\n[set]\nnnf.amount-unit = "paise"\n', "utf-8-sig")
    assert exwire("check", CLEAN).status == 1
    assert exwire("check", "--set", "nnf.amount-unit=rupees", CLEAN).status == 0
    assert exwire("check", "--set", "nnf.amount-unit=rupees", LOSSY).status == 1
    (tmp_path / "exwire.toml").write_text("strict = 1\n")
    assert exwire("check", CLEAN) == (2, "", "exwire: exwire.toml: strict must be true or false\n")


def test_statistics(exwire, tmp_path):
    talk = (
        Talk(NNF).say(15000, invitation_count=1).say(2300).wait(2).say(15000, invitation_count=200).say(2301)
    )
    for milliseconds in range(1, 101):
        talk.say(2002).wait(milliseconds / 1000 - 0.0005).say(2231 if milliseconds > 97 else 2073)
    path = saved(tmp_path / "a.pcap", talk)
    stats = json.loads(exwire("check", "--stats", "--format", "json", path).out)["stats"]
    assert stats["messages"][0] == {
        "protocol": "nnf",
        "code": 2002,
        "name": "Order entry",
        "from": "client",
        "count": 100,
    }
    assert [(each["code"], each["count"]) for each in stats["rejections"]] == [(16418, 3)]
    orders = stats["latency_by_request"][1]
    assert (orders["median"], orders["p99"], orders["maximum"], stats["stalled"]) == (
        0.05,
        0.099,
        0.1,
        2.0005,
    )
    assert "100      50 ms   99 ms   100 ms   nnf 2002 Order entry" in exwire("check", "--stats", path).out


def test_colour_only_on_a_terminal():
    assert "\x1b" not in run_exwire("check", REJECTED).stdout
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": ""}
    with subprocess.Popen([*COMMAND, "check", CLEAN], stdout=theirs, env=environment):
        shown = b""
        while b"packets" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"\x1b[32mclean" in shown


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "dump", CLEAN], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_an_interrupt_is_quiet():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "dump", "-"], **pipes) as process:
        process.stdin.write(CLEAN.read_bytes())
        process.stdin.flush()
        assert b"Invitation" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.stdout.read()
        assert process.stderr.read() == b""
    assert process.returncode in (0, 130)


def test_starting_loads_no_heavy_library():
    script = (
        "import sys, exwire_tui._main as main; main.application(); print({'scapy', "
        "'textual', 'rich', 'asyncio', "
        "'cryptography'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize(("encoding", "newline"), [("utf-16", "\r\n"), ("cp1252", "\r\n"), ("utf-8", "\r")])
def test_the_configuration_may_come_from_any_editor(exwire, tmp_path, encoding, newline):
    (tmp_path / "exwire.toml").write_text("# Caf\xe9 desk\nstrict = 1\n", encoding, newline=newline)
    assert exwire("check", CLEAN).err == "exwire: exwire.toml: strict must be true or false\n"
