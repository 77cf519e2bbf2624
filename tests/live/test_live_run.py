import errno
import queue
import stat
import sys
from io import FileIO

import pytest

from exwire._analysis.engine import Engine
from exwire._analysis.finding import Finding
from exwire._analysis.session import Ended, Opened
from exwire._capture.files import CaptureFile
from exwire._capture.writer import Recording
from exwire._live import limits
from exwire._live.feed import Feed
from exwire._live.run import LiveRun
from exwire._options import make_options
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, Wire
from live.rig import eventually, needs, tshark
from support import as_packets


class Scripted(Feed):
    direct = True

    def __init__(self):
        super().__init__("the script")
        self.batches = queue.Queue()

    def read(self):
        return iter(self.batches.get, None)

    def interrupt(self):
        super().interrupt()
        self.batches.put(None)


class Watch:
    def __init__(self, **options):
        self.feed = Scripted()
        self.run = LiveRun(self.feed, make_options(), messages=False, **options)
        self.batches, self.events = iter(self.run), []

    def until(self, condition):
        eventually(lambda: self.events.extend(next(self.batches)) or condition())

    def finish(self):
        self.run.stop()
        self.events += (event for events in self.batches for event in events)

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def rules(self):
        return [finding.rule.name for finding in self.of(Finding)]


def read(path):
    return [packet for batch in CaptureFile(path) for packet in batch]


def test_a_quiet_run_keeps_yielding_and_ends_its_sessions_when_stopped():
    watch = Watch()
    assert next(watch.batches) == []
    watch.feed.batches.put(as_packets(Talk(NNF).log_on()))
    watch.until(lambda: watch.of(Opened))
    watch.finish()
    assert (len(watch.of(Ended)), watch.run.sessions, watch.run.tcp_connections) == (1, 1, 1)


def test_an_older_silent_connection_does_not_hold_findings_back():
    watch = Watch()
    silent = Wire(MEMBER._replace(port=1234)).segments
    watch.feed.batches.put(as_packets(silent, Talk(NNF).say(15000).say(2300, sequence=7)))
    watch.until(lambda: watch.rules)
    assert watch.rules == ["nnf.sequence"]
    watch.finish()


def test_old_timestamps_do_not_make_a_request_overdue():
    watch, talk = Watch(), Talk(IML).log_on().say(1000)
    count = len(talk.wire.segments)
    packets = as_packets(talk.say(1001))
    watch.feed.batches.put(packets[:count])
    watch.until(lambda: watch.of(Opened))
    for _ in range(3):
        watch.events += next(watch.batches)
    watch.feed.batches.put(packets[count:])
    watch.finish()
    assert watch.rules == []


@pytest.mark.parametrize(("drops", "expected"), [(0, "session.unanswered"), (3, "capture.dropped")])
def test_silence_is_held_against_the_exchange_only_if_nothing_was_lost(monkeypatch, drops, expected):
    monkeypatch.setattr(limits, "DELIVERY", -60)
    watch = Watch()
    watch.feed.drops["the kernel"] = drops
    watch.feed.batches.put(as_packets(Talk(IML).log_on().say(1000)))
    watch.until(lambda: watch.of(Opened))
    watch.finish()
    assert watch.rules == [expected]


def test_an_analysis_that_falls_behind_sheds_packets_but_the_file_has_them_all(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "BACKLOG_BYTES", 1000)
    watch, packets = Watch(write=str(tmp_path / "all.pcapng")), as_packets(Talk(NNF).log_on().log_off())
    for packet in packets:
        watch.feed.batches.put([packet])
    eventually(lambda: len(read(tmp_path / "all.pcapng")) == len(packets))
    watch.finish()
    (finding,) = watch.of(Finding)
    assert finding.text == f"{len(packets) - watch.run.frames} packets dropped by the analysis."
    assert read(tmp_path / "all.pcapng") == packets


def test_a_failure_of_the_analysis_is_reported_and_the_next_session_is_checked(monkeypatch):
    watch = Watch()
    with monkeypatch.context() as broken:
        broken.setattr(Engine, "feed", lambda self, packets: {}["Monsoon#Rain42"])
        watch.events += next(watch.batches)
    watch.feed.batches.put(as_packets(Talk(NNF).say(15000).say(2300, sequence=7)))
    watch.finish()
    assert watch.rules == ["capture.dropped", "nnf.sequence"]
    assert "Monsoon" not in watch.of(Finding)[0].text


def test_closing_the_iterator_closes_the_file(tmp_path):
    watch, packets = Watch(write=str(tmp_path / "kept.pcapng")), as_packets(Talk(NNF).log_on())
    watch.feed.batches.put(packets)
    watch.until(lambda: watch.run.frames)
    watch.batches.close()
    watch.feed.batches.put(packets)
    eventually(watch.feed.batches.empty)
    assert read(tmp_path / "kept.pcapng") == packets


def test_a_full_disk_leaves_a_valid_file_and_the_analysis_goes_on(monkeypatch, tmp_path):
    class Small(FileIO):
        def write(self, data):
            if self.tell() >= 600:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data[: 600 - self.tell()])

    monkeypatch.setattr("exwire._capture.writer.FileIO", Small)
    watch, packets = Watch(write=str(tmp_path / "full.pcapng")), as_packets(Talk(NNF).log_on().log_off())
    for packet in packets:
        watch.feed.batches.put([packet])
    watch.finish()
    assert watch.run.frames == len(packets)
    assert "No space left on device" in watch.run.take_notes()[0]
    kept = CaptureFile(tmp_path / "full.pcapng")
    assert ([packet for batch in kept for packet in batch], kept.damage) == (packets[:4], [])


@needs("tshark")
def test_wireshark_reads_a_recording_with_no_packet_or_with_two_link_types(tmp_path):
    Recording(str(tmp_path / "empty")).close()
    assert tshark(tmp_path / "empty") == ""
    _, time, _, frame, size = as_packets(Talk(NNF))[0]
    recording = Recording(str(tmp_path / "mixed"))
    recording.write([(1, time + 1, 1, frame, size), (2, time + 2, 101, frame[14:], size - 14)])
    recording.close()
    fields = tshark(tmp_path / "mixed", "-T", "fields", "-e", "frame.time_epoch", "-e", "tcp.dstport")
    assert fields.split() == ["1615523400.000000001", "9601", "1615523400.000000002", "9601"]


@pytest.mark.skipif(sys.platform == "win32", reason="has no file modes")
def test_a_file_that_was_there_becomes_private(tmp_path):
    (path := tmp_path / "old").touch(0o644)
    Recording(str(path)).close()
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
