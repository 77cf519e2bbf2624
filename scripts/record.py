"""Record the example clients against the sandbox, over the kernel's TCP, with tcpdump.

    sudo python scripts/record.py [--into FOLDER] [NAME ...]

It needs Linux, root, tcpdump, iproute2 and nftables. Everything runs in network namespaces of its
own, so the machine's interfaces and rules are not touched.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from exwire._capture.files import CaptureFile
from exwire._sandbox.ports import PORTS

ROOT = Path(__file__).parents[1]
MEMBER, GATEWAY = "192.0.2.10", "192.0.2.20"
SMALL_MTU = 296
PATIENCE = 120


class Recording(NamedTuple):
    protocol: str
    #: The client and its arguments, for each connection in turn.
    clients: Sequence[str]
    #: Whether to cross a link with a small MTU that loses packets. Otherwise it is on loopback.
    lossy: bool = False


_NNF, _IBBS, _SCAPY = "nnf_socket_client.py", "ibbs_socket_client.py", "scapy_client.py"
RECORDINGS = {
    "nnf-sockets": Recording("nnf", [_NNF]),
    "nnf-mistakes": Recording("nnf", [f"{_NNF} --mistake checksum", f"{_NNF} --mistake stale-cancel"]),
    "nnf-sockets-lossy": Recording("nnf", [_NNF], lossy=True),
    "ibbs-sockets": Recording("ibbs", [_IBBS]),
    "ibbs-mistakes": Recording("ibbs", [f"{_IBBS} --mistake depository", f"{_IBBS} --mistake newline"]),
    "iml-scapy": Recording("iml", [_SCAPY]),
    "iml-scapy-lossy": Recording("iml", [_SCAPY], lossy=True),
}


def run(command: str, *more: str) -> None:
    subprocess.run([*command.split(), *more], check=True)


@contextmanager
def namespace(role: str) -> Iterator[str]:
    name = f"exwire-{role}-{os.getpid()}"
    run(f"ip netns add {name}")
    try:
        run(f"ip -n {name} link set lo up")
        yield name
    finally:
        run(f"ip netns delete {name}")


def join_by_a_bad_link(member: str, gateway: str) -> None:
    """Each side loses every seventh packet that comes to it."""
    run(f"ip -n {member} link add wire type veth peer name wire netns {gateway}")
    for name, address in ((member, MEMBER), (gateway, GATEWAY)):
        run(f"ip -n {name} address add {address}/24 dev wire")
        # With segmentation offload, tcpdump would see packets larger than the MTU.
        run(f"ip -n {name} link set wire mtu {SMALL_MTU} gso_max_segs 1 up")
        rule = "meta l4proto tcp numgen inc mod 7 == 4 drop"
        chain = f"chain arriving {{ type filter hook input priority 0; {rule}; }}"
        run(f"ip netns exec {name} nft", f"table ip lossy {{ {chain}; }}")


@contextmanager
def started(name: str, command: Sequence[str], ready: str) -> Iterator[str]:
    """Run a server until the block ends. The value is the line in which it says that it is ready."""
    with subprocess.Popen(
        ["ip", "netns", "exec", name, *command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            assert process.stdout
            said = ""
            while ready not in (line := process.stdout.readline()):
                if not line:
                    raise SystemExit(f"{command[0]} did not start: {said}")
                said += line
            yield line
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=PATIENCE)


def await_closing(names: Sequence[str], path: Path) -> None:
    """Wait for the last acknowledgements to be sent, and for tcpdump to have written them."""
    deadline, size = time.monotonic() + PATIENCE, -1
    query = "ss -Htn state connected exclude time-wait"
    while time.monotonic() < deadline:
        busy = any(subprocess.check_output(f"ip netns exec {name} {query}".split()) for name in names)
        if not busy and size == (size := path.stat().st_size):
            return
        time.sleep(0.25)


def record(recording: Recording, path: Path) -> None:
    with ExitStack() as stack:
        member = gateway = stack.enter_context(namespace("member"))
        host, interface = "127.0.0.1", "lo"
        if recording.lossy:
            gateway, host, interface = stack.enter_context(namespace("gateway")), GATEWAY, "wire"
            join_by_a_bad_link(member, gateway)
        port = PORTS[recording.protocol]
        sandbox = [sys.executable, "-m", "exwire_tui", "sandbox", recording.protocol]
        stack.enter_context(started(gateway, [*sandbox, "--listen", f"{host}:{port}"], "Listening on"))
        tcpdump = ["tcpdump", "-i", interface, "-U", "--immediate-mode", "-B", "16384", "-Z", "root"]
        stack.enter_context(started(member, [*tcpdump, "-w", str(path), f"tcp port {port}"], "listening on"))
        for client in recording.clients:
            script, *arguments = client.split()
            command = [sys.executable, str(ROOT / "examples" / script), f"{host}:{port}", *arguments]
            done = subprocess.run(
                ["ip", "netns", "exec", member, *command], capture_output=True, text=True, timeout=PATIENCE
            )
            if done.returncode and "--mistake" not in arguments:
                raise SystemExit(f"{script} failed: {done.stderr}")
        await_closing([member, gateway], path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"Of {', '.join(RECORDINGS)}.")
    parser.add_argument("--into", type=Path, default=ROOT / "captures" / "recorded", metavar="FOLDER")
    arguments = parser.parse_args()
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    if unknown := set(arguments.names) - set(RECORDINGS):
        parser.error(f"there is no recording {unknown.pop()}")
    if sys.platform != "linux" or os.geteuid():
        parser.error("this needs root on Linux")
    if missing := [tool for tool in ("tcpdump", "ip", "ss", "nft") if not shutil.which(tool)]:
        parser.error(f"{missing[0]} is not installed; `make system-packages` installs it")
    arguments.into.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or RECORDINGS:
        record(RECORDINGS[name], path := arguments.into / f"{name}.pcap")
        print(f"{path.name}: {sum(map(len, CaptureFile(path)))} packets")


if __name__ == "__main__":
    main()
