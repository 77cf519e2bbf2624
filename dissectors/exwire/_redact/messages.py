"""Rewrite one message without its private values, and with its faults intact."""

import re
from collections import Counter

from exwire._analysis.message import Message
from exwire._description.fields import Field
from exwire._description.text_codecs import Clock, Date
from exwire._protocols.nnf.frames import CHECKSUM, MESSAGE_HEADER_SIZE, SEQUENCE, md5
from exwire._protocols.nnf.header import HEADER_SIZE, PREFIX_SIZE
from exwire._protocols.nnf.measuring import HEX_PREFIX_SIZE, header_at, is_other_segment, looks_random
from exwire._redact.stand_ins import FLATTEN, StandIns

#: The exchange's own words, which may quote anything.
_PROSE = ("text", "error_message", "rta_response", "rtrms_text")
#: An e-mail address, an account, or a word of letters and digits such as a PAN or a password.
_LOOKS_PRIVATE = rb"[^ ]+@[^ ]+|[0-9]{8,}|(?<![^ ])(?=[^ ]*[0-9])(?=[^ ]*[A-Za-z])[^ ]{6,}"
_SHORTEST_QUOTE = 4
#: Another segment's header is two bytes longer.
_OTHER_HEADER_END = HEADER_SIZE + 2


class Rewriter:
    """For one direction of one session."""

    def __init__(self, stand_ins: StandIns, replaced: Counter[str]) -> None:
        self._stand_ins = stand_ins
        self._replaced = replaced
        self._previous = self._previous_copy = b""

    def rewrite(self, message: Message) -> bytes:
        copy = bytearray(message.data)
        doubtful_from = self._doubtful_from(message)
        for field in message.layout.fields:
            if field.end <= doubtful_from or (message.trusted or 0) > len(copy):
                self._replace(message, field, copy)
        body = slice(message.session.protocol.header_size, None)
        for password in message.session.passwords:
            copy[body] = copy[body].replace(password, self._stand_ins.text(password, secret=True))
        if doubtful_from < len(copy):
            self._replaced["malformed message"] += 1
            self._flatten(message, doubtful_from, copy)
        if message.session.protocol.binary:
            self._mend_checksum(message, copy)
        return bytes(copy)

    @staticmethod
    def _doubtful_from(message: Message) -> int:
        """From here on, the fields may not be where the layout says."""
        size = len(message.data)
        if message.trusted is None:
            return size
        if message.suspect:
            return min(message.trusted, message.session.protocol.header_size)
        return min(message.trusted, size)

    def _replace(self, message: Message, field: Field, copy: bytearray) -> None:
        raw = message.data[field.span]
        if not raw.strip(b" \0"):
            return
        # A logon of the right size can still have its password in the field next door.
        spilt = message.suspect and field.codec.textual and all(message.mask[field.span])
        if field.filler:
            copy[field.span] = raw.translate(FLATTEN) if field.size > 2 else raw
        elif field.privacy != "public" or spilt:
            self._replaced["password" if field.privacy == "secret" else "other private value"] += 1
            secret = field.privacy == "secret"
            copy[field.span] = (
                self._stand_ins.text(raw, secret=secret)
                if field.codec.textual
                else self._stand_ins.number(raw)
            )
        elif field.name in _PROSE:
            copy[field.span] = self._without_quotes(raw, message)

    def _without_quotes(self, prose: bytes, message: Message) -> bytes:
        sources = [each for each in (message, message.request) if each and each.trusted is None]
        values = {
            each.data[field.span].strip(b" \0")
            for each in sources
            for field in each.layout.fields
            if field.privacy in ("personal", "sensitive") and field.codec.textual
        }
        quoted = (
            value for value in values if len(value) >= _SHORTEST_QUOTE and value.upper() in prose.upper()
        )
        quotes = map(re.escape, sorted(quoted, key=len, reverse=True))
        pattern = b"|".join([*quotes, _LOOKS_PRIVATE])
        return re.sub(pattern, lambda found: self._stand_ins.text(found[0]), prose, flags=re.IGNORECASE)

    def _flatten(self, message: Message, start: int, copy: bytearray) -> None:
        data = message.data
        copy[start:] = data[start:].translate(FLATTEN)
        if not message.session.protocol.binary:
            for span in _landmarks(message, start):
                copy[span] = data[span]
        elif header := _nnf_header(data):
            copy[header] = data[header]
        elif looks_random(data[PREFIX_SIZE:]):
            copy[SEQUENCE.stop :] = self._stand_ins.noise(data, len(data) - SEQUENCE.stop)

    def _mend_checksum(self, message: Message, copy: bytearray) -> None:
        """An MD5 of the original would let a password be guessed, so none survives."""
        frame = message.data
        header = _nnf_header(frame)
        prefix = (
            header.stop - MESSAGE_HEADER_SIZE if header and header.stop != _OTHER_HEADER_END else PREFIX_SIZE
        )
        place = slice(CHECKSUM.start, prefix)
        if prefix and len(frame) > prefix:
            ways = zip(
                _digests(frame, prefix, self._previous),
                _digests(bytes(copy), prefix, self._previous_copy),
                strict=True,
            )
            unknown = self._stand_ins.noise(frame[place], 16)
            unknown = unknown.hex().encode() if prefix == HEX_PREFIX_SIZE else unknown
            copy[place] = next((new for old, new in ways if old == frame[place]), unknown)
        self._previous, self._previous_copy = frame, bytes(copy)


def _digests(frame: bytes, prefix: int, previous: bytes) -> list[bytes]:
    """The right checksum, and what each known mistake would give."""
    size, right = prefix - CHECKSUM.start, md5(frame[prefix:])
    in_hex = right.hex()[:size].encode()
    whole_frame = md5(frame[: CHECKSUM.start] + bytes(size) + frame[prefix:])
    return [right, bytes(size), whole_frame, in_hex, in_hex.upper(), md5(previous[PREFIX_SIZE:])]


def _nnf_header(frame: bytes) -> slice | None:
    """All up to the end of the message's header, wherever a faulty sender put that."""
    for start in (PREFIX_SIZE, HEX_PREFIX_SIZE, 0):
        if header_at(frame, start) or header_at(frame, start, "little"):
            return slice(0, start + MESSAGE_HEADER_SIZE)
    return slice(0, _OTHER_HEADER_END) if is_other_segment(frame) else None


def _landmarks(message: Message, start: int) -> list[slice]:
    """Flags, dates and times past a slip. They are nobody's secret, and they show where it is."""
    if message.suspect:
        return []
    spans = []
    for field in message.layout.fields:
        for shift in (0, len(message.data) - message.layout.size):
            span = slice(field.offset + shift, field.end + shift)
            value = field.codec.decode(message.data[span])
            dated = isinstance(field.codec, Date | Clock) and not isinstance(value, str)
            if span.start >= start and (dated or (field.label(value) and not str(value).isdigit())):
                spans.append(span)
    return spans
