import os
import shutil
import signal
import struct
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

import exwire as api
from support import SAMPLES, run_exwire

MASTER = SAMPLES / "files" / "security.txt"


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """Captures of every protocol, an exchange's file, a cut capture and one of a foreign link."""
    folder = tmp_path / "archive"
    folder.mkdir()
    for sample in [*SAMPLES.glob("*.pcap"), SAMPLES / "files" / "sip.txt"]:
        shutil.copy(sample, folder)
    clean = (SAMPLES / "nnf-clean.pcap").read_bytes()
    (folder / "cut.pcap").write_bytes(clean[:-30])
    (folder / "usb.pcap").write_bytes(clean[:20] + struct.pack("<I", 189) + clean[24:])
    monkeypatch.chdir(tmp_path)
    return "archive"


@pytest.mark.parametrize("form", ["text", "json", "junit", "html"])
def test_the_report_is_that_of_one_process(archive, form):
    arguments = "check", archive, "--stats", "--master", MASTER, "--format", form
    alone, shared = run_exwire(*arguments), run_exwire(*arguments, "--jobs", 3)
    assert "nnf.checksum" in alone.stdout
    assert "archive/cut.pcap ends inside packet" in alone.stdout
    assert (shared.returncode, shared.stdout, shared.stderr) == (1, alone.stdout, "")


def test_a_pipe_among_the_inputs_is_read_in_its_place(archive):
    arguments = "check", f"{archive}/iml-clean.pcap", "-", f"{archive}/ibbs-faulty.pcap"
    piped = {"input": (SAMPLES / "nnf-rejected.pcap").read_bytes(), "text": False}
    alone, shared = run_exwire(*arguments, **piped), run_exwire(*arguments, "-j", 0, **piped)
    assert b"standard input" in alone.stdout
    assert shared.stdout == alone.stdout


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda workers: ProcessPoolExecutor(workers, get_context("spawn"))]
)
def test_any_executor_gives_the_same_report(archive, pool):
    alone = api.check(archive, masters=[MASTER])
    assert any(session.same_as and session.same_as > 1 for session in alone.sessions)
    with pool(2) as executor:
        assert api.check(archive, masters=[MASTER], executor=executor) == alone


def test_a_workers_complaint_reaches_the_caller(archive):
    with ProcessPoolExecutor(1, get_context("spawn")) as executor, pytest.raises(api.InputError, match="189"):
        api.check(f"{archive}/usb.pcap", executor=executor)


def test_a_dask_cluster_gives_the_same_report(archive, tmp_path):
    from dask.distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path / "dask"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        shared = api.check(archive, masters=[MASTER], executor=client.get_executor(pure=False))
        assert all(client.run(lambda: "exwire._analysis.engine" in sys.modules).values())
    assert shared == api.check(archive, masters=[MASTER])


def _workers_of(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [int(child) for child in children if b"spawn_main" in Path(f"/proc/{child}/cmdline").read_bytes()]


def _is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def _eventually(condition):
    for _ in range(1200):
        if result := condition():
            return result
        time.sleep(0.05)
    raise AssertionError("it never happened")


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")
@pytest.mark.parametrize(
    ("victim", "sent", "status", "complaint"),
    [
        ("parent", signal.SIGINT, 130, ""),
        ("parent", signal.SIGKILL, -9, None),
        ("worker", 9, 2, "was killed"),
    ],
)
def test_no_worker_is_left_behind(archive, victim, sent, status, complaint):
    # The pipe comes first and stays open, so the command cannot end by itself before the signal.
    command = [sys.executable, "-m", "exwire_tui", "check", "-", *[archive] * 4, "--jobs", "2"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        process.stdin.write((SAMPLES / "nnf-clean.pcap").read_bytes())
        process.stdin.flush()
        workers = _eventually(lambda: len(found := _workers_of(process.pid)) == 2 and found)
        os.kill(process.pid if victim == "parent" else workers[0], sent)
        _eventually(lambda: not any(map(_is_running, workers)))
        _, errors = process.communicate()
    assert process.returncode == status
    if complaint is not None:
        assert complaint in errors.decode()
        assert len(errors.splitlines()) == bool(complaint)
