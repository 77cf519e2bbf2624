"""Decide which bytes of a message stay hidden.

Every view of a message, decoded or in hex, goes through this one mask. It fails closed: where a
message is malformed and a password could have moved, the whole neighbourhood is hidden.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from exwire._description.codecs import as_text
from exwire._description.fields import Field
from exwire._description.layout import CLIENT

if TYPE_CHECKING:
    from exwire._analysis.message import Message

#: Stands for a secret of any length.
HIDDEN = "********"
SHOWN_AT_END = 4
#: A shorter password would match innocent text, and so give itself away.
SHORTEST_TRACKED = 6


def could_hold_password(message: Message) -> bool:
    """For a message that does not fit its layout, which may be a logon under the wrong code."""
    session, layout = message.session, message.layout
    if layout.secrets or layout.code is None:
        return True
    sizes = (each.size for each in session.protocol.layouts if each.role == "logon")
    return message.sender == CLIENT and (session.last_request is None or len(message.data) in sizes)


def passwords(message: Message) -> set[bytes]:
    """To hide wherever else they turn up, as in an error text that quotes them."""
    found = (message.data[field.span].split(b"\0")[0].strip() for field in message.layout.secrets)
    return {password for password in found if len(password) >= SHORTEST_TRACKED}


def mask(message: Message) -> bytes:
    size = len(message.data)
    hidden = bytearray(size)
    for start, end in _hidden_spans(message):
        start, end = max(start, 0), min(end, size)
        hidden[start:end] = b"\1" * (end - start)
    return bytes(hidden)


def masked_text(message: Message, field: Field) -> str:
    """What stands for a field that is hidden in whole or in part."""
    raw, hidden = message.data[field.span], message.mask[field.span]
    if field.codec.textual and not raw.strip(b" \0"):
        return ""
    if all(hidden) or not field.codec.textual:
        return HIDDEN
    starred = bytes(ord("*") if hide else byte for byte, hide in zip(raw, hidden, strict=True))
    return as_text(field.codec.unpadded(starred).rstrip(b"\0"))


def _hidden_spans(message: Message) -> Iterator[tuple[int, int]]:
    data, layout, trusted = message.data, message.layout, message.trusted
    header_size = message.session.protocol.header_size
    slip = abs(len(data) - layout.size)
    if trusted is not None:
        yield (min(trusted, header_size) if message.suspect else layout.size), len(data)
    elif message.suspect:
        # The size is right, but a password may have spilled into the text beside it.
        last = layout.fields.index(layout.secrets[-1])
        for field in layout.fields[: last + 2]:
            if field.offset >= header_size and field.codec.textual:
                yield field.offset, field.end
    for field in layout.private:
        if field.privacy == "secret":
            yield field.offset, field.end
        elif message.can_read(field):
            yield _all_but_the_end(data, field)
        elif data[max(field.offset - slip, 0) : field.end + slip].strip(b" \0"):
            yield max(field.offset - slip, trusted or 0), field.end + slip
    for password in message.session.passwords:
        start = data.find(password, header_size)
        while start >= 0:
            yield start, start + len(password)
            start = data.find(password, start + 1)


def _all_but_the_end(data: bytes, field: Field) -> tuple[int, int]:
    raw = data[field.span].rstrip(b" \0")
    size = len(raw.lstrip(b" "))
    end = field.offset + len(raw)
    return end - size, end - min(SHOWN_AT_END, size * 2 // 5)
