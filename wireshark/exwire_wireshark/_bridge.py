"""Open a capture in pyshark with the plugin loaded."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from exwire import InputError, UsageError

#: Otherwise a dissector that owns one of the ports keeps a session from the plugin.
PREFERENCES = {"tcp.try_heuristic_first": "TRUE", "udp.try_heuristic_first": "TRUE"}


@contextmanager
def open_capture(
    path: str | os.PathLike[str],
    *,
    reveal: bool = False,
    two_pass: bool = False,
    override_prefs: Mapping[str, str] | None = None,
    custom_parameters: Sequence[str] = (),
    **options: Any,
) -> Iterator[Any]:
    """Give a `pyshark.FileCapture` that knows NNF, IML and iBBS, and close it afterwards.

    `reveal` shows passwords and personal data. `two_pass` lets a request name its reply. All other
    arguments are `FileCapture`'s own.
    """
    import asyncio
    import tempfile

    from exwire_wireshark._plugin import FILE_NAME, plugin_source
    from exwire_wireshark._pyshark import PatientCapture, find_tshark, reported_failures

    if not Path(path).is_file():
        raise InputError(f"{os.fspath(path)}: no such file")
    if _is_loop_running():
        raise UsageError("pyshark cannot run inside an asyncio loop; use `asyncio.to_thread`")
    if two_pass:
        # Without a filter, tshark gives the plugin no fields in the first pass.
        options["display_filter"] = options.get("display_filter") or "frame"
    options["tshark_path"] = find_tshark(options.get("tshark_path"))
    # With a loop of its own, pyshark leaves the caller's alone and needs no child watcher.
    with (
        tempfile.TemporaryDirectory() as folder,
        asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner,
    ):
        plugin = Path(folder, FILE_NAME)
        plugin.write_text(plugin_source(), "ascii")
        capture = PatientCapture(
            Path(path),
            eventloop=runner.get_loop(),
            override_prefs={**PREFERENCES, "exwire.reveal": str(reveal).upper(), **(override_prefs or {})},
            custom_parameters=["-X", f"lua_script:{plugin}", *["-2"] * two_pass, *custom_parameters],
            **options,
        )
        with reported_failures(capture):
            yield capture


def _is_loop_running() -> bool:
    import asyncio

    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False
