import json
import os
import signal
import socket
import stat
import subprocess
import sys

import pytest

from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._sandbox.member import Member
from live.rig import (
    ANY_PORT,
    EXWIRE,
    address_of,
    checked,
    essence,
    eventually,
    example,
    is_alive,
    listener,
    needs,
    rules,
    tshark,
)

pytestmark = needs("tcpdump", "dumpcap", "tshark", root=True)
every_program = pytest.mark.parametrize("program", ["tcpdump", "dumpcap", "scapy"])


def watch(start, address, *arguments, command="check"):
    watcher = start(command, "-i", "lo", "-f", f"tcp port {address.port}", *arguments)
    watcher.says("Listening on lo")
    return watcher


def sandbox(start, protocol):
    return start("sandbox", protocol, "--listen", ANY_PORT)


@every_program
def test_live_findings_equal_those_of_the_written_file_and_of_tcpdumps(start, tmp_path, program):
    address, written, recorded = (
        sandbox(start, "nnf").address,
        tmp_path / "own.pcapng",
        tmp_path / "other.pcap",
    )
    options = ["-i", "lo", "-U", "--immediate-mode", "-B", "32768", "-Z", "root", "-w", recorded]
    tcpdump = start(*options, f"tcp port {address.port}", program=["tcpdump"])
    tcpdump.says("listening on")
    watcher = watch(start, address, "--capture-with", program, "--write", written, "--format", "json")
    for mistake in ([], ["--mistake", "stale-cancel"], ["--mistake", "checksum"]):
        example("nnf_socket_client.py", address, *mistake)
    watcher.says("Session 3: dropped")
    assert watcher.interrupt() == 1
    live = json.loads(watcher.out)
    assert rules(live) == ["session.stale-order", "session.rejected", "nnf.checksum", "session.dropped"]
    assert essence(live) == essence(checked(written))
    assert len(tshark(written).splitlines()) == live["frames"]
    assert stat.S_IMODE(written.stat().st_mode) == 0o600

    def places(report):
        return [(f["session"], f["message"], f["rule"], f["offset"], f["blame"]) for f in report["findings"]]

    eventually(lambda: places(checked(recorded)) == places(live))


def test_a_finding_prints_before_the_end_and_ctrl_c_prints_the_summary(start):
    address = sandbox(start, "ibbs").address
    watcher = watch(start, address)
    with Member(IBBS, address) as member:
        member.log_on().ask(6002, pan="BAD")
        watcher.says(r"error\[field.pan\].*warning\[session.rejected\]")
        assert "in 1 session" not in watcher.out
        assert watcher.interrupt() == 1
    assert "1 error and 1 warning in 1 session (1 rejected)" in watcher.out
    assert watcher.out.count("error[field.pan]") == 1
    assert "neem@42x" not in watcher.out + watcher.err


@every_program
def test_ctrl_c_keeps_the_packets_of_a_moment_before(start, program):
    address = sandbox(start, "iml").address
    watcher = watch(start, address, "--capture-with", program, "--format", "jsonl", command="dump")
    with Member(IML, address) as member:
        member.log_on()
        watcher.says("1131")
        member.ask(1000)
        assert watcher.interrupt() == 0
    assert [json.loads(line)["code"] for line in watcher.out.splitlines()] == [1130, 1131, 1000, 1001]


def test_timers_run_on_a_quiet_link(start):
    with listener() as deaf:
        watcher = watch(start, address_of(deaf))
        dumper = watch(start, address_of(deaf), command="dump")
        with Member(IML, address_of(deaf)) as unended, Member(IBBS, address_of(deaf)) as unanswered:
            unended.send(unended.request(1130).rstrip(b"\n"))
            unanswered.send(unanswered.request(6000))
            watcher.says(r"error\[message.terminator\]")
            watcher.says(r"warning\[session.unanswered\]: Logon request got no reply in 10 s")
            dumper.says(r"\d:1 warning\[session.unanswered\]")


@every_program
def test_killing_the_capture_process_loses_nothing_seen(start, tmp_path, program):
    address, written = sandbox(start, "nnf").address, tmp_path / "kept.pcapng"
    watcher = watch(start, address, "--capture-with", program, "--write", written)
    children = watcher.children()
    with Member(NNF, address) as member:
        member.log_on().ask(2002, pan_1="BAD")
        watcher.says("session.rejected")
        os.kill(watcher.child(program), signal.SIGKILL)
        assert watcher.wait() == 1
    assert f"{program} was killed by signal 9" in watcher.err
    assert "1 error and 1 warning in 1 session" in watcher.out
    assert rules(checked(written)) == ["field.pan", "session.rejected"]
    assert not any(map(is_alive, children.values()))


@every_program
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_exwire(start, program, number):
    with listener() as server:
        watcher = watch(start, address_of(server), "--capture-with", program)
        children = watcher.children()
        assert any(program in command for command in children)
        watcher.interrupt(number)
        eventually(lambda: not any(map(is_alive, children.values())))
    assert ("No exchange traffic" in watcher.out) == (number == signal.SIGTERM)


@every_program
def test_dropped_packets_are_reported(start, program):
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(ANY_PORT)
        watcher = start("check", "-i", "lo", "--capture-with", program, "udp", "port", address_of(own).port)
        watcher.says("Listening on lo")
        os.kill(pid := watcher.child(program), signal.SIGSTOP)
        for _ in range(3000):
            own.sendto(bytes(60_000), own.getsockname())
        os.kill(pid, signal.SIGCONT)
        # dumpcap counts them only as it ends.
        if program != "dumpcap":
            watcher.says("capture.dropped")
        watcher.interrupt()
    watcher.says(r"warning\[capture.dropped\]: [\d,]+ packets dropped by the kernel")


@needs("setpriv")
def test_missing_privileges_get_advice_and_spoil_no_file(tmp_path):
    (kept := tmp_path / "kept").write_text("earlier")
    without = ["setpriv", "--bounding-set", "-net_raw,-net_admin", "--inh-caps", "-all"]
    command = [*without, *EXWIRE, "check", "-i", "lo", "-w", kept, "-f", "tcp port 1"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=90)
    assert done.returncode == 2
    assert all(word in done.stderr for word in ("no permission", "sudo", "setcap", "exwire tap"))
    assert kept.read_text() == "earlier"


@every_program
def test_a_wrong_interface_or_filter_is_one_clear_line(exwire, program):
    ran = exwire("check", "--capture-with", program, "-i", "nosuch0")
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert "there is no interface 'nosuch0'; there is lo" in ran.err
    ran = exwire("check", "--capture-with", program, "-i", "lo", "-f", "tcp prot 1")
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert "'tcp prot 1' is not a capture filter" in ran.err


def test_scapy_is_used_where_the_others_are_absent(start):
    code = (
        "from exwire._live import interface; interface._OTHER_FOLDERS = ()\n"
        "from exwire_tui._main import main; main()"
    )
    with listener() as server:
        port = address_of(server).port
        options = {"program": [sys.executable, "-c", code], "env": {**os.environ, "PATH": ""}}
        start("check", "-i", "lo", f"tcp port {port}", **options).says("Listening on lo, through scapy")
