"""Read sources through the engine."""

from collections import Counter
from collections.abc import Iterator, Sequence

from exwire._analysis.engine import Engine
from exwire._analysis.session import Event
from exwire._capture.sources import Source
from exwire._errors import InputError
from exwire._options import Options


class Run:
    """Each source is a capture of its own, but sessions are numbered through them all."""

    #: Whether events come as they happen, and the end only when `stop` is called.
    live = False

    def __init__(self, sources: Sequence[Source], options: Options, *, messages: bool) -> None:
        self.sources = sources
        self._options = options
        self._messages = messages
        #: The name of the source that the latest events came from.
        self.input = sources[0].name
        #: These grow as each source ends.
        self.frames = self.tcp_connections = self.sessions = 0
        self.other_traffic: Counter[tuple[str, str]] = Counter()
        sizes = [source.size for source in sources if source.size is not None]
        #: The bytes to read, if known, and those read.
        self.size = sum(sizes) if len(sizes) == len(sources) else None
        self.position = 0
        self.stopped = False

    def stop(self) -> None:
        """End after the batch in hand, as if the input ended there. Any thread may call this."""
        self.stopped = True

    def __iter__(self) -> Iterator[list[Event]]:
        for source in self.sources:
            self.input, start = source.name, self.position
            engine = Engine(self._options, messages=self._messages, first_session=self.sessions + 1)
            for packets in source:
                self.position = start + source.position
                yield engine.feed(packets)
                if self.stopped:
                    break
            if engine.unreadable and len(self.sources) == 1:
                raise InputError(f"{source.name} has {engine.unreadable}, which exwire cannot read")
            yield engine.finish(source.damage)
            self.frames += engine.frames
            self.tcp_connections += engine.tcp_connections
            self.other_traffic += engine.other_traffic()
            self.sessions = engine.next_session - 1
            if self.stopped:
                return
