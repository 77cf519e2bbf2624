"""Get the XML out of a request's form or a reply's body."""

import base64
import binascii
import html
import re
from typing import Literal, NamedTuple
from urllib.parse import unquote_to_bytes

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.padding import PKCS7

from exwire._description.codecs import as_text

_BLOCK = 16
_FIELD = re.compile(rb"(?i:(?<![^&?])OReq=)([^&]*)")
_BASE64 = re.compile(rb"[A-Za-z0-9+/][A-Za-z0-9+/\r\n]{21,}={0,2}")
_XML = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?=<)")
_CLEAR_START, _CLEAR_END = re.compile(rb"(?:<\?xml[^<>]*+>\s*+)?<ORDERINFO\b"), b"</ORDERINFO>"
_PRINTABLE = re.compile(rb"[\t\r\n -~\x80-\xff]*")


class Opened(NamedTuple):
    xml: bytes | None = None
    #: What kept the XML from being read.
    obstacle: Literal["", "no-key", "wrong-key", "wrong-iv", "not-base64", "cut-short", "absent"] = ""
    #: A cause of `ibbs.encoding` that did not.
    slip: Literal["", "not-url-encoded", "encoded-twice", "not-encrypted"] = ""


def open_request(target: bytes, body: bytes, key: bytes | None) -> Opened:
    field = _FIELD.search(body) or _FIELD.search(target)
    if field is None:
        return Opened(obstacle="absent")
    sent = field[1].strip()
    value = unquote_to_bytes(sent)
    if start := _XML.match(value):
        # XML that was not URL-encoded either may hold an ampersand.
        raw = field.string[field.start(1) :] if sent.startswith(b"<") else None
        return Opened(raw or unquote_to_bytes(sent.replace(b"+", b" "))[start.end() :], slip="not-encrypted")
    if b"+" in sent or b" " in value:
        return _decrypted(value.replace(b" ", b"+"), key)._replace(slip="not-url-encoded")
    if re.search(rb"%(?i:2b|2f|3d)", value):
        return _decrypted(unquote_to_bytes(value), key)._replace(slip="encoded-twice")
    return _decrypted(value, key)


def open_reply(body: bytes, key: bytes | None) -> Opened:
    """The document does not say what wraps the Base64, so the longest stretch of it is taken."""
    end = body.rfind(_CLEAR_END)
    if clear := _CLEAR_START.search(body, 0, max(end, 0)):
        return Opened(body[clear.start() : end] + _CLEAR_END)
    text = html.unescape(as_text(unquote_to_bytes(body))).encode()
    text = re.sub(rb"\\[rn]|\\(?=/)", b"", text)
    text = re.sub(rb"\\u00([0-7][0-9A-Fa-f])", lambda match: binascii.unhexlify(match[1]), text)
    # A page can hold longer Base64 of its own, such as ASP.NET's view state.
    tried = [_decrypted(each, key) for each in sorted(_BASE64.findall(text), key=len, reverse=True)[:4]]
    ciphers = [each for each in tried if each.obstacle not in ("not-base64", "cut-short")]
    return max(ciphers, key=lambda each: each.xml is not None, default=Opened(obstacle="absent"))


def _decrypted(encoded: bytes, key: bytes | None) -> Opened:
    try:
        secret = base64.b64decode(b"".join(encoded.split()), validate=True)
    except binascii.Error:
        return Opened(obstacle="not-base64")
    if not secret or len(secret) % _BLOCK:
        return Opened(obstacle="cut-short")
    if key is None:
        return Opened(obstacle="no-key")
    # Blanks around the key in its file may or may not belong to it.
    tried = [
        _with_key(secret, each[:_BLOCK].ljust(_BLOCK, b"\0")) for each in dict.fromkeys([key, key.strip()])
    ]
    return min(tried, key=lambda each: each.obstacle == "wrong-key")


def _with_key(secret: bytes, key: bytes) -> Opened:
    decryptor, unpadder = (
        Cipher(algorithms.AES(key), modes.CBC(key)).decryptor(),
        PKCS7(8 * _BLOCK).unpadder(),
    )
    try:
        text = unpadder.update(decryptor.update(secret) + decryptor.finalize()) + unpadder.finalize()
    except ValueError:
        return Opened(obstacle="wrong-key")
    start = _XML.match(text)
    if len(text) < 2 * _BLOCK or not _PRINTABLE.fullmatch(text, _BLOCK):
        # One wrong key in 256 leaves right padding, but none leaves the root's name.
        return Opened(text[start.end() :]) if start and b"ORDERINFO" in text else Opened(obstacle="wrong-key")
    # In CBC a wrong IV spoils the first block alone.
    if start and re.match(rb"<(?:\?\s*xml|\w{3})", text[start.end() :]):
        return Opened(text[start.end() :])
    return Opened(obstacle="wrong-iv") if b"</ORDER" in text else Opened(text)
