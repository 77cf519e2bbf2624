"""Build the wheel, install it away from the checkout, and use it there: `make wheel-test`."""

import os
import pty
import select
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
_PATIENCE = 120


def _run(*command: str | Path, folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} exited with {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def _view(exwire: Path, capture: Path, expected: bytes, folder: Path) -> None:
    """On a real terminal: wait for the text, then quit."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "160", "LINES": "50"}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen([exwire, "view", capture], cwd=folder, env=environment, **streams) as process:
        screen, waited = b"", 0
        while process.poll() is None and waited < _PATIENCE:
            if select.select([ours], [], [], 1)[0]:
                screen += os.read(ours, 1 << 16)
                continue
            waited += 1
            if expected in screen:
                os.write(ours, b"q")
        process.kill()
    if expected not in screen or process.returncode:
        sys.exit(f"exwire view exited with {process.returncode} and showed:\n{screen[-2000:]!r}")


def main() -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        exwire = folder / "venv/bin/exwire"
        # This goes through the source archive, so it shows that nothing is missing from that either.
        _run(sys.executable, "-m", "build", "--outdir", folder, ROOT, folder=folder)
        (wheel,) = folder.glob("*.whl")
        _run(sys.executable, "-m", "venv", "venv", folder=folder)
        _run(folder / "venv/bin/python", "-m", "pip", "install", wheel, folder=folder)
        demo = _run(exwire, "demo", folder=folder)
        if "error[nnf.checksum]" not in demo or str(ROOT) in demo:
            sys.exit(f"exwire demo did not show the wheel's own samples:\n{demo}")
        _view(exwire, next(folder.rglob("nnf-rejected.pcap")), b"16459", folder)
        _run(exwire, "wireshark", "export", "exwire.lua", folder=folder)
        if (folder / "exwire.lua").read_bytes() != (ROOT / "wireshark/exwire.lua").read_bytes():
            sys.exit("the wheel exports another plugin than wireshark/exwire.lua")
    print(f"{wheel.name}: demo, view and wireshark export work")


if __name__ == "__main__":
    main()
