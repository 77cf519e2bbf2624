import gzip
import json
import os
import signal
import subprocess
import sys

import pytest

from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._sandbox.member import Member
from exwire._synthetic.talk import Talk
from live.rig import ANY_PORT, checked, essence, eventually, example, needs, rules
from support import SAMPLES, run_exwire, saved

REJECTED = (SAMPLES / "nnf-rejected.pcap").read_bytes()
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.pcap")), ids=lambda path: path.name)
def test_a_piped_file_gives_the_files_report(path):
    piped = run_exwire("check", "--format", "json", "-", input=path.read_bytes(), text=False)
    assert essence(json.loads(piped.stdout)) == essence(checked(path))


def test_a_compressed_or_cut_pipe_is_read_as_a_file_is():
    whole = run_exwire("check", "--format", "json", "-", input=gzip.compress(REJECTED), text=False)
    assert essence(json.loads(whole.stdout)) == essence(checked(SAMPLES / "nnf-rejected.pcap"))
    cut = run_exwire("check", "--format", "json", "-", input=REJECTED[:-5], text=False)
    assert "capture.truncated" in rules(json.loads(cut.stdout))


def test_a_stalled_pipe_accuses_nobody_unless_asked_to(start, tmp_path):
    talk = Talk(IML).log_on()
    order = talk.message(1000) + b"\n"
    before = saved(tmp_path / "before", talk.send("client", order[:100])).read_bytes()
    whole = saved(tmp_path / "whole", talk.send("client", order[100:]).say(1001).log_off()).read_bytes()
    patient, timed = start("check", "-"), start("check", "--timers", "-")
    patient.write(before)
    patient.says("Session 1: iml")
    timed.write(before)
    timed.says(r"error\[message.size\]")
    patient.write(whole[len(before) :])
    patient.popen.stdin.close()
    assert patient.wait() == 0
    assert "0 errors and 0 warnings" in patient.out


@posix
def test_ctrl_c_on_an_open_pipe_prints_the_summary_and_keeps_the_packets(start, tmp_path):
    watcher = start("check", "-", "--write", tmp_path / "kept.pcapng")
    watcher.write(REJECTED + b"half a header")
    watcher.says("Session 1: rejected")
    assert watcher.interrupt() == 1
    assert "2 errors and 2 warnings in 1 session" in watcher.out
    assert essence(checked(tmp_path / "kept.pcapng")) == essence(checked(SAMPLES / "nnf-rejected.pcap"))


def test_the_pipe_is_still_read_once_descriptor_0_points_elsewhere(start):
    code = (
        "import os; from exwire._options import make_options\n"
        "from exwire_tui._arguments.inputs import Inputs\n"
        "run = Inputs(['-']).open(make_options(), messages=True)\n"
        "os.dup2(os.open(os.devnull, os.O_RDONLY), 0); print('moved', flush=True)\n"
        "list(run); print('frames', run.frames)"
    )
    reader = start(program=[sys.executable, "-c", code])
    reader.write(REJECTED[:500])
    reader.says("moved")
    reader.write(REJECTED[500:])
    reader.popen.stdin.close()
    reader.says("frames 32")


@needs("tcpdump", root=True)
def test_tcpdump_through_a_pipe_and_through_a_growing_file(start, tmp_path):
    address, growing = start("sandbox", "nnf", "--listen", ANY_PORT).address, tmp_path / "growing.pcap"
    capture = ["tcpdump", "-i", "lo", "-U", "--immediate-mode", "-B", "32768", "-w", "-"]
    with subprocess.Popen([*capture, f"tcp port {address.port}"], stdout=subprocess.PIPE) as tcpdump:
        try:
            with subprocess.Popen(["tee", growing], stdin=tcpdump.stdout, stdout=subprocess.PIPE) as tee:
                try:
                    piped = start("check", "--format", "json", "-", stdin=tee.stdout)
                    eventually(lambda: growing.exists() and growing.stat().st_size)
                    follower = start("check", "--format", "json", "--follow", growing)
                    example("nnf_socket_client.py", address, "--mistake", "stale-cancel")
                    with Member(NNF, address) as member:
                        member.send(member.request(2300, sequence=0))
                        follower.says("session.dropped")
                finally:
                    tcpdump.terminate()
        finally:
            tcpdump.kill()
    assert (piped.wait(), follower.interrupt()) == (1, 1)
    expected = essence(checked(growing))
    assert rules(expected) == ["session.stale-order", "session.rejected", "nnf.sequence", "session.dropped"]
    assert essence(json.loads(piped.out)) == expected == essence(json.loads(follower.out))


@posix
def test_follow_waits_for_the_header_and_inside_a_packet(start, tmp_path):
    with open(path := tmp_path / "growing.pcap", "wb", buffering=0) as file:
        follower = start("check", "--follow", path)
        file.write(REJECTED[:-2000])
        follower.says(r"error\[session.master\]")
        file.write(REJECTED[-2000:] + b"half")
        follower.says("Session 1: rejected")
    assert follower.interrupt(signal.SIGTERM) == 1
    assert "2 errors and 2 warnings in 1 session (1 rejected), 26 messages, 32 packets" in follower.out


@posix
@pytest.mark.parametrize("change", [os.remove, lambda path: os.truncate(path, 0)])
def test_follow_ends_with_its_report_when_the_file_goes(start, tmp_path, change):
    (path := tmp_path / "rotated.pcap").write_bytes(REJECTED)
    follower = start("check", "--follow", path)
    follower.says("Session 1: rejected")
    change(path)
    assert follower.wait() == 1
    assert "replaced, shortened or removed" in follower.err
    assert "2 errors and 2 warnings" in follower.out


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "name a capture"),
        ("a.pcap -f tcp", "--capture-filter needs -i"),
        ("a.pcap -i lo", "either an interface or files"),
        ("-i lo -f tcp port 1", "given twice"),
        ("a.pcap --write b", "--write is for live input"),
        ("a.pcap --timers", "--timers is for live input"),
        ("a.pcap --follow --write a.pcap", "would overwrite the input"),
        ("a.pcap --follow --write -", "--write takes a file"),
        ("a.pcap --follow --write no/such/folder", "cannot write no/such/folder"),
        ("a.pcap a.pcap --follow", "--follow takes one"),
        ("missing.pcap --follow", "missing.pcap: No such file"),
    ],
)
def test_a_wrong_call_is_explained(exwire, tmp_path, arguments, complaint):
    (tmp_path / "a.pcap").write_bytes(REJECTED)
    ran = exwire("check", *arguments.split())
    assert ran.status == 2
    assert complaint in ran.err
    assert (tmp_path / "a.pcap").read_bytes() == REJECTED
