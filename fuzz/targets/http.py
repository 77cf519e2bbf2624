"""The HTTP framer, and the XML and JSON inside encryption and gzip."""

import base64
import gzip
import json
import re
from collections.abc import Iterator
from urllib.parse import quote

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from exwire._analysis.message import Message
from exwire._description.layout import CLIENT
from exwire._options import make_options
from fuzz.oracle import examine_packets
from fuzz.samples import IBBS_KEY, SAMPLES, captures
from fuzz.script import REPAIRED, closing, played, script_of, step

_OPTIONS = make_options(ibbs_key_file=IBBS_KEY)
_KEY = (_OPTIONS.ibbs_key or b"").ljust(16, b"\0")
_LENGTH = re.compile(rb"\r\n(?i:content-length|transfer-encoding):[^\r]*")
_UPLOAD = json.loads((SAMPLES / "http" / "upload.json").read_bytes())
_JSON_POST = b"POST /%s HTTP/1.1\r\nContent-Type: application/json\r\nToken: t0ken\r\n"


def seeds() -> Iterator[bytes]:
    for capture in captures("ibbs-http.pcap"):
        yield script_of(capture)
        messages = [each for each in examine_packets(capture, _OPTIONS) if isinstance(each, Message)]
        for pair in zip(messages[::2], messages[1::2], strict=True):
            yield b"".join(step(0, m.data, from_client=m.sender == CLIENT, action=REPAIRED) for m in pair)
    refusal = {"holdingData": [{"recId": "R2", "status": "error", "code": ["914"]}], "hdrCode": ["603"]}
    nil = _UPLOAD | {"holdingData": [{"recId": "R2", "ucc": "K1", "cpan": "AAAPZ0004D"}]}
    yield sound_session()
    yield _call(b"upload_holding", _UPLOAD, refusal)
    yield _call(b"tradingNilUpload", nil, refusal) * 2
    chunked = b"Transfer-Encoding: chunked\r\nExpect: 100-continue\r\n\r\n"
    turns = _JSON_POST % b"upload_holding" + chunked, b"HTTP/1.1 100 Go\r\n\r\n", b"2\r\n{}\r\n0\r\n\r\n"
    yield b"".join(step(0, data, from_client=not data.startswith(b"HTTP")) for data in turns)


def sound_session() -> bytes:
    user, result = {"memberCode": "20456", "loginId": "desk"}, {"status": "success", "code": ["601"]}
    login = _call(b"login", user | {"password": "A" * 24}, user | result | {"token": "t0ken"})
    upload = _call(b"upload_holding", _UPLOAD | {"holdingData": _UPLOAD["holdingData"][:1]}, result)
    return (login + upload * 2 + _call(b"logout", user, result)) * 2 + closing(0, from_client=True)


def _call(path: bytes, body: object, reply: object) -> bytes:
    request = _JSON_POST % path + b"Content-Encoding: gzip\r\n\r\n" + json.dumps(body).encode()
    response = b"HTTP/1.1 200 OK\r\n\r\n" + json.dumps(reply).encode()
    return b"".join(
        step(0, each, from_client=each is request, action=REPAIRED) for each in (request, response)
    )


def wrapped(message: bytes) -> bytes:
    head, _, body = message.partition(b"\r\n\r\n")
    if body.startswith(b"<"):
        padding = 16 - len(body) % 16
        cipher = Cipher(algorithms.AES(_KEY), modes.CBC(_KEY)).encryptor()
        body = base64.b64encode(cipher.update(body + bytes([padding]) * padding))
        body = body if head.startswith(b"HTTP") else b"OReq=" + quote(body).encode()
    elif b"gzip" in head:
        body = gzip.compress(body, mtime=0)
    return b"%s\r\nContent-Length: %d\r\n\r\n%s" % (_LENGTH.sub(b"", head), len(body), body)


def run(data: bytes) -> None:
    examine_packets(played(data, wrapped), _OPTIONS)
