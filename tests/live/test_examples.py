"""The example clients, their recordings, and the live demonstration."""

import datetime as dt
import os
import re
import subprocess
import sys

import pytest

from exwire._description.codecs import INDIA
from live.rig import EXWIRE, PATIENCE, checked, example, needs, on_linux, rules, tshark
from scripts.record import RECORDINGS, SMALL_MTU
from support import ROOT, SAMPLES

RECORDED = SAMPLES / "recorded"
#: Each session's outcome and number of messages, and all the findings.
EXPECTED = {
    "nnf-sockets": ([("clean", 19)], []),
    "nnf-sockets-lossy": ([("clean", 19)], []),
    "nnf-mistakes": (
        [("dropped", 2), ("rejected", 19)],
        ["nnf.checksum", "session.dropped", "session.stale-order", "session.rejected"],
    ),
    "ibbs-sockets": ([("clean", 8)], []),
    "ibbs-mistakes": (
        [("rejected", 6), ("violations", 3)],
        ["field.format", "session.rejected", "message.terminator"],
    ),
    "iml-scapy": ([("clean", 12)], []),
    "iml-scapy-lossy": ([("clean", 12)], []),
}


def summed_up(path):
    report = checked(path)
    assert {finding["blame"] for finding in report["findings"]} <= {"client"}
    return [(session["outcome"], session["messages"]) for session in report["sessions"]], rules(report)


@on_linux
@pytest.mark.parametrize(
    ("protocol", "script", "last_words"),
    [
        ("nnf", "nnf_socket_client.py", "2320 -> 2321, error code 0"),
        ("ibbs", "ibbs_socket_client.py", "6001 -> 7001"),
        ("iml", "scapy_client.py", "IML / Logoff reply (2131)"),
    ],
)
def test_each_example_passes_the_sandbox(start, protocol, script, last_words):
    sandbox = start("sandbox", protocol, "--listen", "0", "--strict")
    done = example(script, sandbox.address)
    assert (done.returncode, done.stderr, done.stdout.splitlines()[-1].strip()) == (0, "", last_words)
    sandbox.says("Session 1: clean")
    assert sandbox.interrupt() == 0
    assert "warning" not in sandbox.out


@on_linux
def test_the_scapy_example_is_told_of_its_mistake(start):
    sandbox = start("sandbox", "iml", "--listen", "0")
    done = example("scapy_client.py", sandbox.address, "--mistake", "dpc")
    assert (done.returncode, done.stderr) == (1, "refused: INVALID DPC\n")
    sandbox.says(r'Refused message 3 \(order entry\) of session 1: dpc is "N"')


def test_every_recording_is_there_and_described():
    readme = (RECORDED / "README.md").read_text()
    described = set(re.findall(r"^\| `(\S+)\.pcap`", readme, re.MULTILINE))
    assert set(RECORDINGS) == set(EXPECTED) == described == {path.stem for path in RECORDED.glob("*.pcap")}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_recording_shows_the_clients_mistakes_and_nothing_else(name):
    assert summed_up(RECORDED / f"{name}.pcap") == EXPECTED[name]


@needs("tshark")
@pytest.mark.parametrize("name", [name for name, recording in RECORDINGS.items() if recording.lossy])
def test_the_lossy_recordings_have_retransmissions_and_small_packets(name):
    path = RECORDED / f"{name}.pcap"
    assert tshark(path, "-Y", "tcp.analysis.retransmission || tcp.analysis.out_of_order")
    assert max(map(int, tshark(path, "-T", "fields", "-e", "ip.len").split())) <= SMALL_MTU


@needs("tcpdump", "ip", "ss", "nft", root=True)
@pytest.mark.parametrize("name", ["nnf-mistakes", "iml-scapy-lossy"])
def test_a_new_recording_gives_the_same_findings(tmp_path, name):
    command = [sys.executable, ROOT / "scripts" / "record.py", "--into", tmp_path, name]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as script:
        assert (script.communicate(timeout=5 * PATIENCE)[1], script.returncode) == ("", 0)
    assert summed_up(tmp_path / f"{name}.pcap") == EXPECTED[name]
    assert f"-{script.pid}" not in subprocess.check_output(["ip", "netns"], text=True)


@on_linux
def test_the_live_demonstration_needs_no_privileges(start):
    powerless = ["setpriv", "--bounding-set", "-net_raw,-net_admin,-net_bind_service", "--inh-caps", "-all"]
    program = [*(powerless if os.geteuid() == 0 else []), *EXWIRE]
    demo = start("demo", "--live", program=program, env={**os.environ, "TZ": "UTC"})
    clock = dt.time.fromisoformat(demo.says(r"(\d\d:\d\d:\d\d) Session 1: nnf")[1])
    now = dt.datetime.now(INDIA)
    # The clock is India's, as in every other output, whatever the machine's zone.
    assert (now - dt.datetime.combine(now, clock, INDIA)).seconds < 3600
    for rule in ("nnf.checksum", "field.format", "session.stale-order", "message.terminator"):
        demo.says(rf"error\[{rule}\]")
    assert demo.interrupt() == 0
    assert "blame:    the exchange" not in demo.out
