"""The tables of `check --stats`."""

from collections.abc import Iterator
from typing import Any

from exwire._wording import duration
from exwire_tui._terminal import Line, table


def statistics_lines(statistics: dict[str, Any]) -> Iterator[Line]:
    counts = [
        [f"{e['count']:,}", e["protocol"], _code(e), e["from"], e["name"]] for e in statistics["messages"]
    ]
    yield from _section("Messages", ["Count", "Protocol", "Code", "From", "Name"], counts)
    refusals = [
        [f"{e['count']:,}", e["protocol"], _code(e), e["meaning"] or ""] for e in statistics["rejections"]
    ]
    yield from _section("Rejections", ["Count", "Protocol", "Code", "Meaning"], refusals)
    latencies = [
        [*_spread(e), f"{e['protocol']} {_code(e)} {e['name']}"] for e in statistics["latency_by_request"]
    ]
    if len(latencies) > 1:
        latencies.append([*_spread(statistics["latency"]), "All requests"])
    yield from _section("Reply latency", ["Replies", "Median", "p99", "Maximum", "Request"], latencies)
    if any(entry["protocol"] == "nnf" for entry in statistics["messages"]):
        stalled = duration(statistics["stalled"] * 1e9) if statistics["stalled"] else "never"
        yield [("Stalled for want of an invitation: ", "bold"), (stalled, "")]
        yield []


def _section(title: str, headings: list[str], rows: list[list[str]]) -> Iterator[Line]:
    if rows:
        yield [(title, "bold")]
        yield from table([headings, *rows], "  ")
        yield []


def _code(entry: dict[str, Any]) -> str:
    return "-" if entry["code"] is None else str(entry["code"])


def _spread(entry: dict[str, Any]) -> list[str]:
    return [f"{entry['replies']:,}", *(duration(entry[name] * 1e9) for name in ("median", "p99", "maximum"))]
