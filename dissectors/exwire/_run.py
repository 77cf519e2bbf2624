"""Read sources through the engine."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from exwire._analysis.engine import Engine
from exwire._analysis.session import Event
from exwire._capture.sources import DeferredFile, Source, empty_folder
from exwire._errors import InputError
from exwire._options import Options

if TYPE_CHECKING:
    from exwire._files.documents import Document


class Run:
    """Each source is a capture of its own, but sessions are numbered through them all."""

    #: Whether events come as they happen, and the end only when `stop` is called.
    live = False

    def __init__(self, sources: Sequence[Source], options: Options, *, messages: bool) -> None:
        self._documents: dict[Source, Document] = {}
        self.sources = sources = self._usable(sources)
        self.options = options
        self.messages = messages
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
        #: Whether there are other inputs, so that one which cannot be read is no reason to stop.
        self.one_of_many = len(sources) > 1

    def stop(self) -> None:
        """End after the batch in hand, as if the input ended there. Any thread may call this."""
        self.stopped = True

    def __iter__(self) -> Iterator[list[Event]]:
        for source in self.sources:
            self.input, start = source.name, self.position
            document = self._documents.get(source)
            for events in self._file_events(document) if document else self._capture_events(source):
                self.position = start + source.position
                yield events
            if self.stopped:
                return

    def _capture_events(self, source: Source) -> Iterator[list[Event]]:
        engine = Engine(self.options, messages=self.messages, first_session=self.sessions + 1)
        for packets in source:
            engine.learn_secrets(getattr(source, "secrets", ()))
            yield engine.feed(packets)
            if self.stopped:
                break
        if engine.unreadable and not self.one_of_many:
            raise InputError(f"{source.name} has {engine.unreadable}, which exwire cannot read")
        yield engine.finish(source.damage)
        self.frames += engine.frames
        self.tcp_connections += engine.tcp_connections
        self.other_traffic += engine.other_traffic()
        self.sessions = engine.next_session - 1

    def _file_events(self, document: "Document") -> Iterator[list[Event]]:
        self.sessions += 1
        return document.events(
            self.options, self.sessions, messages=self.messages, stopped=lambda: self.stopped
        )

    def _usable(self, sources: Sequence[Source]) -> Sequence[Source]:
        """A foreign file is an error if it was named, and is passed over if it was found in a folder."""
        usable = []
        folders: dict[str, bool] = {}
        for source in sources:
            folder = source.folder if isinstance(source, DeferredFile) else None
            try:
                if isinstance(source, DeferredFile) and source.refusal:
                    from exwire._files.documents import Document

                    self._documents[source] = Document(source)
                usable.append(source)
            except InputError:
                if folder is None:
                    raise
            if folder is not None:
                folders[folder] = folders.get(folder, False) or usable[-1:] == [source]
        # Merged captures no longer say where they were found.
        merged = any(not isinstance(source, DeferredFile) for source in sources)
        if not merged and (bare := next((name for name, used in folders.items() if not used), None)):
            raise empty_folder(bare)
        return usable
