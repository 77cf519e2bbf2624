"""All that touches pyshark itself, which is slow to import and has rough edges."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from pyshark import FileCapture
from pyshark.capture.capture import TSharkCrashException
from pyshark.tshark.tshark import TSharkNotFoundException, get_process_path

from exwire import InputError, UsageError
from exwire_wireshark._root import root_warning

#: tshark has not heard of one of the plugin's protocols, or of its preference.
_PLUGIN_UNKNOWN = re.compile(r'^"?(nnf|iml|ibbs)"? is n|exwire\.reveal')
_HOW_TO_GET_TSHARK = {
    "darwin": "`brew install wireshark`",
    "win32": "`winget install WiresharkFoundation.Wireshark`",
}


class PatientCapture(FileCapture):  # type: ignore[misc]
    #: tshark's own last word on what went wrong. pyshark keeps the last line, which may be a caret.
    complaint = ""

    async def _handle_process_stderr_forever(self, stderr: Any) -> None:
        async for line in stderr:
            if line.startswith(b"tshark: "):
                self.complaint = line.decode(errors="replace").removeprefix("tshark: ").strip()

    async def _cleanup_subprocess(self, process: Any) -> None:
        """pyshark kills a tshark that is already exiting, and so loses its status."""
        self._running_processes.discard(process)
        if self._eof_reached:
            await process.wait()
            for reading_errors in self._stderr_handling_tasks:
                await reading_errors
        elif process.returncode is None:
            # Its unread output would keep it from ending.
            process.terminate()
            await process.stdout.read()
            await process.wait()
            return
        # exwire too reads a file as far as it goes.
        if "cut short in the middle" not in self.complaint:
            await super()._cleanup_subprocess(process)


def find_tshark(given: str | None) -> str:
    with suppress(TSharkNotFoundException):
        found = str(get_process_path(given))
        if given is None or found == given:
            return found
    if given:
        raise UsageError(f"{given} is not a program")
    how = _HOW_TO_GET_TSHARK.get(sys.platform, "`apt install tshark` or `dnf install wireshark-cli`")
    raise UsageError(f"tshark is not installed; get it with {how}")


@contextmanager
def reported_failures(capture: PatientCapture) -> Iterator[None]:
    """Close the capture, and turn a failure of tshark's into one line."""
    try:
        with capture:
            yield
    except TSharkCrashException:
        if _PLUGIN_UNKNOWN.search(capture.complaint):
            needs = "this tshark did not load the plugin; it needs version 4.0 or later, with Lua"
            raise UsageError("; ".join(filter(None, [needs, root_warning()]))) from None
        reason = capture.complaint or "it gave no reason"
        raise InputError(f"tshark failed on {capture.input_filepath}: {reason}") from None
