"""The HTML report's two drawings, as SVG."""

import math
from collections.abc import Iterator, Sequence

from exwire._analysis.message import indian_time
from exwire._wording import duration
from exwire_tui._report.markup import safe
from exwire_tui._report.timeline import Point, Rung

_WIDTH = 860
_CLIENT_X, _EXCHANGE_X, _ROW, _TOP = 190, 630, 34, 44
_PLOT_HEIGHT, _PLOT_LEFT, _PLOT_TOP, _PLOT_RIGHT, _PLOT_BOTTOM = 230, 70, 12, _WIDTH - 20, 200
_SHORTEST = 1000


def _text(x: float, y: float, text: str, look: str = "", anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" class="{look}">{safe(text)}</text>'


def _clock(time: int) -> str:
    return indian_time(time).strftime("%H:%M:%S.%f")[:-3]


def _svg(height: int, label: str, parts: Iterator[str]) -> str:
    return f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{label}">{"".join(parts)}</svg>'


def ladder(rungs: Sequence[Rung], client: str, exchange: str) -> str:
    rows: list[Rung | None] = []
    for before, rung in zip([None, *rungs], rungs, strict=False):
        if rung.number and rung.number > ((before.number or rung.number) if before else 0) + 1:
            rows.append(None)
        rows.append(rung)
    height = _TOP + _ROW * len(rows)
    return _svg(height, "The messages around the failure", _ladder_parts(rows, client, exchange, height))


def _ladder_parts(rows: Sequence[Rung | None], client: str, exchange: str, height: int) -> Iterator[str]:
    middle = (_CLIENT_X + _EXCHANGE_X) / 2
    for x, name in ((_CLIENT_X, f"Client {client}"), (_EXCHANGE_X, f"Exchange {exchange}")):
        yield _text(x, 16, name, "party")
        yield f'<path d="M{x} 24V{height}" class="axis"/>'
    for index, rung in enumerate(rows):
        y = _TOP + _ROW * index + _ROW // 2
        if rung is None:
            yield _text(middle, y, "\N{VERTICAL ELLIPSIS}", "quiet")
            continue
        start, end, back = (_CLIENT_X, _EXCHANGE_X, -9) if rung.from_client else (_EXCHANGE_X, _CLIENT_X, 9)
        yield f'<g class="rung {rung.severity or ""} {"" if rung.number else "ending"}">'
        yield f'<path d="M{start} {y}H{end}"/><path d="M{end} {y}l{back} -4v8z" class="head"/>'
        yield _text(middle, y - 6, f"{rung.number}  {rung.label}" if rung.number else rung.label)
        yield _text(_CLIENT_X - 14, y + 4, _clock(rung.time), "quiet", "end")
        yield _text(_EXCHANGE_X + 14, y + 4, rung.rules, "", "start") + "</g>"


def latency_plot(points: Sequence[Point]) -> str:
    return _svg(_PLOT_HEIGHT, "Reply latency over time", _plot_parts(points))


def _plot_parts(points: Sequence[Point]) -> Iterator[str]:
    """On a scale of decades, since replies differ by orders of magnitude."""
    first, last = min(each.time for each in points), max(each.time for each in points)
    lowest = math.floor(math.log10(max(min(each.total / each.replies for each in points), _SHORTEST)))
    highest = max(math.ceil(math.log10(max(max(each.longest for each in points), _SHORTEST))), lowest + 1)

    def height(latency: float) -> float:
        share = (math.log10(max(latency, _SHORTEST)) - lowest) / (highest - lowest)
        return _PLOT_BOTTOM - share * (_PLOT_BOTTOM - _PLOT_TOP)

    for decade in range(lowest, highest + 1):
        y = height(10**decade)
        yield f'<path d="M{_PLOT_LEFT} {y:.0f}H{_PLOT_RIGHT}" class="axis"/>'
        yield _text(_PLOT_LEFT - 8, y + 4, duration(10**decade), "quiet", "end")
    yield _text(_PLOT_LEFT, _PLOT_BOTTOM + 20, _clock(first), "quiet", "start")
    yield _text(_PLOT_RIGHT, _PLOT_BOTTOM + 20, f"{_clock(last)} IST", "quiet", "end")
    for point in points:
        x = _PLOT_LEFT + 8 + (point.time - first) / max(last - first, 1) * (_PLOT_RIGHT - _PLOT_LEFT - 16)
        mean = height(point.total / point.replies)
        if point.replies > 1:
            yield f'<path d="M{x:.1f} {mean:.1f}V{height(point.longest):.1f}" class="spread"/>'
        yield f'<circle cx="{x:.1f}" cy="{mean:.1f}" r="{2 if len(points) > 100 else 3.5}" class="point"/>'
