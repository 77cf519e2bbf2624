"""Check that the plugin claims nothing in other traffic: `python scripts/check_foreign.py FOLDER`."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PLUGIN = Path(__file__).resolve().parents[1] / "wireshark" / "exwire.lua"
TROUBLE = "nnf or iml or ibbs or ibbs_http or mse or exwire.rule or _ws.lua.error"
# With these, the plugin is offered every connection and datagram.
HEURISTICS_FIRST = ("-o", "tcp.try_heuristic_first:TRUE", "-o", "udp.try_heuristic_first:TRUE")


def trouble_in(capture: Path, home: str) -> list[str]:
    command = ["tshark", "-n2", "-r", capture, "-X", f"lua_script:{PLUGIN}", *HEURISTICS_FIRST, "-Y", TROUBLE]
    ran = subprocess.run(
        command, capture_output=True, text=True, errors="replace", env=os.environ | {"HOME": home}
    )
    # A file that is cut short or damaged is no fault of the plugin's.
    complaints = [
        line for line in ran.stderr.splitlines() if line.startswith("tshark:") and capture.name not in line
    ]
    return [f"{capture}: {line}" for line in (*ran.stdout.splitlines()[:3], *complaints)]


def main(folder: str) -> int:
    captures = sorted(Path(folder).rglob("*.pcap*"))
    with tempfile.TemporaryDirectory() as home, ThreadPoolExecutor(os.cpu_count()) as pool:
        trouble = [
            line for lines in pool.map(lambda each: trouble_in(each, home), captures) for line in lines
        ]
    print(*trouble, f"{len(captures)} captures; {len(trouble)} claims or errors", sep="\n")
    return bool(trouble) or not captures


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
