"""Run the real tshark with the plugin. It takes long to start, so many sessions share a capture."""

import bisect
import os
import subprocess

from exwire._capture.links import LINK_ETHERNET
from exwire._capture.sources import open_sources
from exwire._options import make_options
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, MORNING
from exwire_wireshark._scope import is_covered
from exwire_wireshark._verify import compare
from support import ROOT, Analysed, saved

PLUGIN = ROOT / "wireshark" / "exwire.lua"
HOUR = 3600 * 10**9
#: How many seeded variations the tests of loss and damage make.
ROUNDS = int(os.environ.get("EXWIRE_PLUGIN_ROUNDS", "6"))


def tshark(capture, *arguments, plugin=PLUGIN):
    """Its output. Any complaint of Lua's fails the test."""
    command = ["tshark", "-n", "-r", capture, *(["-X", f"lua_script:{plugin}"] if plugin else []), *arguments]
    ran = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)
    assert ran.returncode == 0, ran.stderr
    assert "Lua" not in ran.stderr
    errors = [line for line in ran.stdout.splitlines() if "Lua Error" in line or "Dissector bug" in line]
    assert errors[:3] == []
    return ran.stdout


def rows(capture, wanted, fields, *arguments, **options):
    """For each packet that passes the filter, the fields named in one string."""
    named = (part for name in fields.split() for part in ("-e", name))
    output = tshark(capture, "-Y", wanted, "-T", "fields", *named, *arguments, **options)
    return [line.split("\t") for line in output.splitlines()]


def findings_by_tshark(capture, *arguments):
    """The frame and text of each, sorted."""
    fields = "frame.number exwire.completed_in exwire.text"
    found = rows(capture, "exwire.rule", fields, "-E", "aggregator=\x1f", *arguments)
    return sorted(
        (int(earlier or frame), text) for frame, earlier, texts in found for text in texts.split("\x1f")
    )


def findings_by_exwire(traffic):
    found = Analysed(traffic)
    findings = [each for each in found.findings if each.session and not each.message]
    findings += (each for message in found.messages for each in message.findings)
    return sorted((each.frame, each.text) for each in findings if is_covered(each.rule.name))


def merged(path, captures):
    """One after another, an hour apart and each on a network of its own, so that no two sessions meet."""
    packets = []
    for network, capture in enumerate(sorted(captures)):
        own = [packet for batch in open_sources([capture])[0] for packet in batch]
        for _, time, link, data, size in own:
            assert (link, data[12:14]) == (LINK_ETHERNET, b"\x08\0"), capture
            data = bytearray(data)
            data[27] = data[31] = network
            packets.append(
                (len(packets) + 1, MORNING + network * HOUR + time - own[0][1], link, bytes(data), size)
            )
    return saved(path, packets)


class Crowd:
    """Named scripts in one capture, one after another, each from a client address of its own."""

    def __init__(self, path, scripts):
        self.names, self.first_frames, sent = list(scripts), [], []
        for number, script in enumerate(scripts.values()):
            self.first_frames.append(len(sent) + 1)
            sent += _moved(segments_of(script), number, sent[-1].time + 10**9 if sent else MORNING)
        self.sent, self.path = sent, saved(path, sent)

    def name_at(self, frame):
        return self.names[bisect.bisect(self.first_frames, int(frame)) - 1]

    def agreement(self, *, settings=None, **arguments):
        """The comparison of tshark with exwire, which must find no difference."""
        comparison = compare(self.path, make_options(settings=settings), **arguments)
        differences = [f"{self.name_at(each.frame)}: {each}" for each in comparison.differences]
        assert not differences, "\n".join(differences)
        return comparison


def segments_of(script):
    return script.wire.segments if isinstance(script, Talk) else script


def _moved(segments, number, start):
    address, shift = bytes([10, 0]) + number.to_bytes(2), start - min((s.time for s in segments), default=0)

    def own(end):
        return end._replace(address=address) if end.address == MEMBER.address else end

    return [
        each._replace(time=each.time + shift, source=own(each.source), destination=own(each.destination))
        for each in segments
    ]
