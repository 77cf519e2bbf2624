"""Turn text, in whatever encoding it was saved, into UTF-8 without a byte-order mark."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from exwire import _limits

_STEP = 1 << 20
#: UTF-32's mark begins as UTF-16's does. Without a mark, the zeros of the first characters tell.
_WIDE = (
    (rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-32"),
    (rb"\xff\xfe|\xfe\xff", "utf-16"),
    (rb"(?:[\t-~]\0){4}", "utf-16-le"),
    (rb"(?:\0[\t-~]){4}", "utf-16-be"),
)
_WINDOWS = "cp1252"
_CODE_PAGES = [*(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)), "gbk"]
_HIGH, _HIGH_RUN = re.compile(rb"[\x80-\xff]"), re.compile(rb"[\x80-\xff]{4}")


class TooLargeError(Exception):
    """Its text says which limit was passed, and follows the name of what passed it."""


def gathered(chunks: Iterable[bytes]) -> bytes:
    """The chunks as one, without ever holding them twice."""
    whole = io.BytesIO()
    for chunk in chunks:
        whole.write(chunk)
        if whole.tell() > _limits.CONTENT_BYTES:
            raise TooLargeError(f"is larger than {mebibytes(_limits.CONTENT_BYTES)}")
    return whole.getvalue()


def mebibytes(size: int) -> str:
    return f"{size / _limits.MEBIBYTE:g} MiB"


def as_utf8(chunks: Iterable[bytes]) -> bytes:
    pieces = iter(chunks)
    head = next(pieces, b"")
    if encoding := next((name for mark, name in _WIDE if re.match(mark, head)), None):
        return gathered(_transcoded(chain([head], pieces), encoding))
    text = gathered(chain([head.removeprefix(codecs.BOM_UTF8)], pieces))
    return text if text.isascii() or _is_utf8(text) else gathered(_transcoded(_steps(text), _code_page(text)))


def _steps(text: bytes) -> Iterator[bytes]:
    return (text[start : start + _STEP] for start in range(0, len(text), _STEP))


def _transcoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    return (piece.encode() for piece in codecs.iterdecode(chunks, encoding, "replace"))


def _is_utf8(text: bytes) -> bool:
    """A character that the end cuts short does not count against it."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for step in _steps(text):
            decoder.decode(step)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(text: bytes) -> str:
    """An accent here and there is too little to guess from, and Windows in India writes cp1252."""
    first = _HIGH.search(text)
    start = text.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = text[start : start + _STEP]
    as_unicode = sample.decode(errors="replace")
    stray = as_unicode.count("\ufffd")
    if 2 * stray < len(as_unicode) - len(as_unicode.encode("ascii", "ignore")):
        return "utf-8"
    if not _HIGH_RUN.search(sample):
        return _WINDOWS
    import charset_normalizer

    guess = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else _WINDOWS
