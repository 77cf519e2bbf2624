"""Make NNF's master messages from the master files."""

from collections.abc import Iterable, Iterator
from typing import Any

from exwire._analysis.finding import Finding
from exwire._analysis.message import Cell
from exwire._capture.sources import DeferredFile
from exwire._description.codecs import Value
from exwire._errors import InputError
from exwire._files.documents import Document
from exwire._files.record import Record
from exwire._options import make_options
from exwire._protocols.nnf.frames import encode
from exwire._protocols.nnf_files import MESSAGES, NNF_FILES

#: A flag that the file leaves blank must not bar an order.
_UNLESS_SAID: dict[str, Value] = {"eligible": True, "allow_depository": True}


def master_frames(paths: Iterable[str]) -> Iterator[bytes]:
    for path in paths:
        file = DeferredFile(path)
        document = Document(file) if file.refusal else None
        if not document or not document.identity or document.protocol is not NNF_FILES:
            raise InputError(f"{file.name} is not one of NNF's security, category and SIP masters")
        message = MESSAGES[document.identity.format.record.key]
        known = {*message.by_name, *(bit.name for field in message.fields for bit in field.bits)}
        for events in document.events(make_options(), 1, messages=True):
            for event in events:
                if (
                    isinstance(event, Finding)
                    and event.rule.severity != "info"
                    and event.rule.name != "file.form"
                ):
                    where = f"line {event.line}: " if event.line else ""
                    raise InputError(f"{file.name} cannot serve as a master: {where}{event.text.rstrip('.')}")
            for record in events:
                if isinstance(record, Record) and record.layout is not document.identity.format.header:
                    cells = record.cells(reveal=True)
                    values: dict[str, Any] = {
                        c.name: _as_sent(c) for c in cells if c.value not in (None, "") and not c.field.filler
                    }
                    values = _UNLESS_SAID | values
                    try:
                        yield encode(
                            message, {name: value for name, value in values.items() if name in known}
                        )
                    except ValueError as error:
                        raise InputError(f"{file.name} cannot serve as a master: {error}") from None


def _as_sent(cell: Cell) -> Value:
    """A file may have a listed value in any case, and a message may not."""
    if not isinstance(cell.value, str):
        return cell.value
    return (cell.value.upper() if cell.field.labels else cell.value).encode("ascii", "replace").decode()
