"""`exwire check` beside other readers of the same capture: `python -m benchmarks.check [MEGABYTES]`."""

import sys

from benchmarks.measure import EXWIRE, bare_tshark, generated, in_turn, machine
from benchmarks.plugin import PLUGIN
from benchmarks.traffic import MEGABYTE, mixed

MOST_OF_TSHARK, MOST_MEGABYTES, LONGEST_START = 0.6, 120, 0.3
_ROUNDS = 7
#: scapy and pyshark read a slice, and their times are scaled up to the whole.
_SLICE = 2 * MEGABYTE
_SCAPY = """
import sys
from scapy.all import TCPSession, sniff
from exwire.scapy import bind_ports
bind_ports()
sniff(offline=sys.argv[1], session=TCPSession, store=False, count=0)
"""
_PYSHARK = """
import sys
from exwire_wireshark import open_capture
with open_capture(sys.argv[1], keep_packets=False) as packets:
    for packet in packets:
        pass
"""


def main(megabytes: float = 250) -> int:
    path, part, tiny = (generated(mixed, size) for size in (megabytes * MEGABYTE, _SLICE, 1))
    print(f"{machine()}\n{megabytes:g} MB of NNF, IML and iBBS")
    check, tshark, md5sum = in_turn(_ROUNDS, [EXWIRE, "check", path], bare_tshark(path), ["md5sum", path])
    rows = {"md5sum": md5sum, "exwire check": check, "tshark, TCP only": tshark}
    (rows["tshark with the plugin"],) = in_turn(1, [*bare_tshark(path), "-X", f"lua_script:{PLUGIN}"])
    for name, script in {"scapy with the layers": _SCAPY, "pyshark with the plugin": _PYSHARK}.items():
        sliced, idle = in_turn(1, *([sys.executable, "-c", script, each] for each in (part, tiny)))
        scale = path.stat().st_size / (part.stat().st_size - tiny.stat().st_size)
        rows[f"{name}, scaled"] = sliced._replace(seconds=(sliced.seconds - idle.seconds) * scale)
    for name, (seconds, memory) in rows.items():
        print(f"{name:32} {seconds:7.2f} s {seconds / tshark.seconds:7.2f} of tshark {memory:5.0f} MB")
    (start,) = in_turn(3 * _ROUNDS, [EXWIRE, "check", "captures/nnf-clean.pcap"])
    print(f"{'exwire check, one small capture':32} {start.seconds:7.2f} s")
    targets = {
        f"at most {MOST_OF_TSHARK} of tshark's time": check.seconds <= MOST_OF_TSHARK * tshark.seconds,
        f"at most {MOST_MEGABYTES} MB": check.megabytes <= MOST_MEGABYTES,
        f"a start in under {LONGEST_START} s": start.seconds < LONGEST_START,
    }
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED':7}{target}")
    return not all(targets.values())


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
