"""The report that a program reads."""

import json
from collections.abc import Iterable
from typing import Any, TextIO

from exwire._snapshots import as_json
from exwire_tui._report.results import Results, other_traffic

_SCHEMA = 1


def write_json(results: Results, stream: TextIO) -> None:
    """One session or finding a line, so that no list is ever held whole."""
    run = results.run
    head: dict[str, Any] = {
        "schema": _SCHEMA,
        "frames": run.frames,
        "tcp_connections": run.tcp_connections,
        "other_traffic": other_traffic(run),
        "stats": results.statistics and results.statistics.as_json(),
    }
    stream.write(json.dumps(head).removesuffix("}"))
    _write_list(stream, "sessions", map(as_json, results.sessions()))
    _write_list(stream, "findings", map(as_json, results.findings()))
    stream.write("}\n")


def _write_list(stream: TextIO, key: str, items: Iterable[dict[str, Any]]) -> None:
    stream.write(f',\n "{key}": [')
    stream.writelines(f"{',' * bool(index)}\n  {json.dumps(item)}" for index, item in enumerate(items))
    stream.write("]")
