"""Capture on an interface, with the first program that is there and is allowed to."""

import os
import re
import shutil
import socket
import sys
from collections.abc import Iterator
from contextlib import suppress

from exwire._errors import InputError, UsageError
from exwire._limits import MEBIBYTE
from exwire._live import limits
from exwire._live.program import Program, ProgramFeed, StartError, own_program
from exwire._printable import printable
from exwire._wording import joined

_FORBIDDEN = re.compile(r"permission|not permitted|access is denied", re.IGNORECASE)
_NO_SUCH_INTERFACE = re.compile(r"no such device|no device named|not found|doesn't exist", re.IGNORECASE)
_BAD_FILTER = re.compile(r"filter|syntax error|expression", re.IGNORECASE)
#: Where these programs are installed without being on a user's path.
_OTHER_FOLDERS = (
    "/usr/sbin",
    "/sbin",
    "/Applications/Wireshark.app/Contents/MacOS",
    r"C:\Program Files\Wireshark",
)
_PRIVILEGES = {
    "darwin": "Run exwire with sudo, or install Wireshark's ChmodBPF package",
    "win32": "Install Wireshark with Npcap, and run exwire as an administrator",
}
_LINUX_PRIVILEGES = (
    "Run exwire with sudo, or join the wireshark group (`sudo usermod -aG wireshark $USER`), "
    "or allow tcpdump (`sudo setcap cap_net_raw,cap_net_admin=eip $(which tcpdump)`)"
)
_WITHOUT_DELAY = 0.1


def _programs(interface: str, capture_filter: str) -> Iterator[Program]:
    """tcpdump comes first because it alone passes each packet on at once."""
    path = os.pathsep.join([os.environ.get("PATH", ""), *_OTHER_FOLDERS])
    buffer = limits.CAPTURE_BUFFER_BYTES
    if tcpdump := shutil.which("tcpdump", path=path):
        options = ["-n", "-U", "--immediate-mode", "-B", str(buffer // 1024), "-w", "-"]
        command = [tcpdump, "-i", interface, *options, "--", capture_filter]
        yield Program("tcpdump", command, linger=_WITHOUT_DELAY, tells_on_request=True)
    if dumpcap := shutil.which("dumpcap", path=path):
        options = ["-q", "-B", str(buffer // MEBIBYTE), "-w", "-"]
        command = [dumpcap, "-i", interface, *options, "-f", capture_filter]
        yield Program("dumpcap", command, linger=limits.DELIVERY)
    yield own_program(
        "scapy", "scapy_capture", interface, capture_filter, loser="the kernel", linger=_WITHOUT_DELAY
    )


def open_interface(interface: str, capture_filter: str = "", only: str | None = None) -> ProgramFeed:
    programs = [each for each in _programs(interface, capture_filter) if only in (None, each.name)]
    if not programs:
        raise UsageError(f"{only} is not installed")
    for program in programs:
        try:
            feed = ProgramFeed(f"interface {printable(interface)}", program)
            feed.greeting = f"Listening on {interface}, through {program.name}."
            return feed
        except PermissionError:
            continue
        except StartError as error:
            if not _FORBIDDEN.search(str(error)):
                raise _explained(str(error), interface, capture_filter) from None
    advice = _PRIVILEGES.get(sys.platform, _LINUX_PRIVILEGES)
    raise InputError(f"no permission to capture on {interface}. {advice}. `exwire tap` needs no privileges.")


def _explained(complaint: str, interface: str, capture_filter: str) -> InputError:
    if capture_filter and _BAD_FILTER.search(complaint):
        return InputError(f"{capture_filter!r} is not a capture filter such as 'tcp port 9601': {complaint}")
    if _NO_SUCH_INTERFACE.search(complaint):
        with suppress(OSError):
            names = [name for _, name in socket.if_nameindex()]
            if names and interface not in names:
                return InputError(f"there is no interface {interface!r}; there is {joined(names)}")
    return InputError(f"cannot capture on {interface}: {complaint}")
