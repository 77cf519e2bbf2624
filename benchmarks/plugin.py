"""What the Wireshark plugin costs, against tshark without it: `python -m benchmarks.plugin [MEGABYTES]`."""

import sys
from pathlib import Path

from benchmarks.measure import bare_tshark, best, cost, machine
from benchmarks.traffic import MEGABYTE, capture, mixed

PLUGIN = Path(__file__).parents[1] / "wireshark" / "exwire.lua"
MOST_TIMES_SLOWER = 8
_ROUNDS = 2


def main(megabytes: float = 250) -> int:
    path = capture(mixed, megabytes * MEGABYTE)
    with_plugin = ["tshark", "-n", "-r", path, "-X", f"lua_script:{PLUGIN}", "-Y", "exwire.rule"]
    # In turn, so that a busy spell slows both.
    rounds = [(cost(*bare_tshark(path)), cost(*with_plugin)) for _ in range(_ROUNDS)]
    bare, plugin = (best(list(costs)) for costs in zip(*rounds, strict=True))
    ratio = plugin.seconds / bare.seconds
    print(f"{machine()}; {megabytes:g} MB of NNF, IML and iBBS; best of {_ROUNDS}")
    print(f"bare tshark                 {bare.seconds:6.1f} s {bare.megabytes:6.0f} MB")
    print(f"with plugin, -Y exwire.rule {plugin.seconds:6.1f} s {plugin.megabytes:6.0f} MB")
    print(f"{ratio:.1f} times bare tshark; the target is at most {MOST_TIMES_SLOWER}")
    return ratio > MOST_TIMES_SLOWER


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
