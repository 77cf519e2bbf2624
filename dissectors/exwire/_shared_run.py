"""Share a run's inputs among the workers of an executor."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from exwire import _records
from exwire._capture.sources import DeferredFile, Source
from exwire._options import Options
from exwire._run import Run

_Result = TypeVar("_Result")
_Record = TypeVar("_Record", bound=_records.Session | _records.Finding)


class _Part(NamedTuple, Generic[_Result]):
    result: _Result
    frames: int
    tcp_connections: int
    sessions: int
    other_traffic: Counter[tuple[str, str]]


def shared_out(
    run: Run, executor: Executor, work: Callable[[Run], _Result], *, ahead: int, cancels: bool = True
) -> Iterator[tuple[_Result, int]]:
    """Do `work` on a run of each input alone, and keep the whole run's totals.

    Results come in the order of the inputs, each with the number of sessions before it.
    At most `ahead` inputs are handed out before their results are taken. With `cancels`, a
    failure withdraws them.
    """
    read = partial(
        _read_alone, work=work, options=run.options, messages=run.messages, one_of_many=run.one_of_many
    )
    futures: deque[Future[_Part[_Result]]] = deque()
    # A pipe, and captures that are merged, can be read only here.
    portable = iter([source for source in run.sources if _is_portable(source)])
    try:
        for source in run.sources:
            while len(futures) < ahead and (upcoming := next(portable, None)):
                futures.append(executor.submit(read, upcoming))
            part = futures.popleft().result() if _is_portable(source) else read(source)
            run.input, earlier = source.name, run.sessions
            run.frames += part.frames
            run.tcp_connections += part.tcp_connections
            run.sessions += part.sessions
            run.other_traffic += part.other_traffic
            run.position += source.size or 0
            yield part.result, earlier
    finally:
        for future in futures if cancels else ():
            future.cancel()


def renumbered(record: _Record, earlier: int) -> _Record:
    """A record of an input that was read alone, in its place after so many sessions."""
    names = ("id", "same_as") if isinstance(record, _records.Session) else ("session",)
    numbers = {name: number + earlier for name in names if (number := getattr(record, name))}
    return replace(record, **numbers)


def _is_portable(source: Source) -> bool:
    return isinstance(source, DeferredFile) and source.reopens


def _read_alone(
    source: Source, *, work: Callable[[Run], _Result], options: Options, messages: bool, one_of_many: bool
) -> _Part[_Result]:
    run = Run([source], options, messages=messages)
    run.one_of_many = one_of_many
    result = work(run)
    return _Part(result, run.frames, run.tcp_connections, run.sessions, run.other_traffic)
