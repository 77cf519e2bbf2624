"""An input that is no capture: one of the exchanges' files, or the body of an upload."""

import os
from collections.abc import Callable, Iterator

from exwire._analysis.finding import Finding
from exwire._analysis.session import Context, Event, Session
from exwire._capture.sources import DeferredFile
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES
from exwire._errors import InputError
from exwire._files.checking import FileCheck
from exwire._files.content import Content, content_of, lines_of
from exwire._files.identify import Identity, identify, is_named_for_a_format
from exwire._files.text import TooLargeError, as_utf8
from exwire._files.workbook import could_be_workbook
from exwire._options import Options
from exwire._protocols import PROTOCOLS
from exwire._protocols.http.recognition import is_mse_body


class Document:
    """Making one finds the format, and raises `InputError` if there is none."""

    def __init__(self, file: DeferredFile) -> None:
        self._file = file
        self._content: Content | None = None
        self._too_large: TooLargeError | None = None
        name, head = os.path.basename(file.path), file.head()
        try:
            if could_be_workbook(head):
                self._content = content_of(file.content())
                text = self._content.parts[0] if self._content else b""
            else:
                text = as_utf8([head])
        except TooLargeError as error:
            if not is_named_for_a_format(name):
                raise InputError(f"{file.name} {error}, which is past what exwire reads") from None
            self._too_large, text = error, b""
        if not text.strip() and is_named_for_a_format(name) and not self._too_large:
            unreadable = could_be_workbook(head) and not self._content
            raise InputError(
                f"{file.name} {'is an archive or a damaged workbook' if unreadable else 'is empty'}"
            )
        self.identity: Identity | None = None
        if not is_mse_body(text, meant_as_json=name.lower().endswith(".json")):
            self.identity = identify(name, text, workbook=self._content is not None)
            if self.identity is None:
                foreign = f"{file.name} is a workbook, but not one of market lots"
                raise InputError(foreign if self._content else file.refusal)

    @property
    def protocol(self) -> Protocol:
        return self.identity.protocol if self.identity else PROTOCOLS["mse-api"]

    def events(
        self, options: Options, number: int, *, messages: bool, stopped: Callable[[], bool] = bool
    ) -> Iterator[list[Event]]:
        """Those of one session with the given number."""
        context = Context(options, emits_messages=messages)
        session = Session(context, self.protocol, None, None)
        session.id = number
        try:
            for _ in self._check(session):
                yield context.events[:]
                context.events.clear()
                if stopped():
                    break
        except TooLargeError as error:
            session.report(
                Finding(RULES["message.unreadable"], f"The file {error}, so it was not checked.", None)
            )
        for text in self._file.damage:
            session.report(Finding(RULES["capture.truncated"], f"{text}.", "capture"))
        session.end()
        yield context.events

    def _check(self, session: Session) -> Iterator[None]:
        if self._too_large:
            raise self._too_large
        content = self._content or Content([as_utf8(self._file.content())])
        self._content = None
        if self._file.damage:
            content = Content(lines_of(content.parts, ended=False), complete=False)
        if self.identity:
            yield from FileCheck(session, self.identity).run(content)
        elif content.complete:
            from exwire._protocols.mse_api.conversation import check_body

            check_body(session, content.parts[0])
