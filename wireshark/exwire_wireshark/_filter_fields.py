"""The fields that the plugin registers, each with its one Wireshark type."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from exwire._description.binary_codecs import Double, Integer
from exwire._description.fields import Field
from exwire._description.protocol import Protocol
from exwire._protocols.mse_api.codes import ERROR_CODES
from exwire._protocols.nnf.header import filler
from exwire_wireshark._lua_source import Data
from exwire_wireshark._scope import PROTOCOLS

MSE_PREFIX = "mse"

_KINDS = {
    "text": "string",
    "date": "string",
    "clock": "string",
    "decimal": "double",
    "datetime": "absolute_time",
    "bytes": "bytes",
}
_LONGEST_UINT32 = 9


def _field(name: str, kind: str, about: str, **more: Data) -> dict[str, Data]:
    return {"name": name, "kind": kind, "about": about or None, **more}


_LINKS = (
    _field("request_in", "framenum", "The request that this answers", frame_type="REQUEST"),
    _field("response_in", "framenum", "The first reply to this request", frame_type="RESPONSE"),
    _field("response_time", "relative_time", "From the request to its first reply"),
)
_RIGHT_CHECKSUM = _field("checksum_calculated", "bytes", "The message's MD5, where the checksum is wrong")
_OF_A_FINDING = (
    _field("rule", "string", "The rule that a finding falls under"),
    _field("text", "string", "What is wrong"),
    _field("help", "string", "What to do"),
    _field("severity", "string", "error, warning or info"),
    _field("blame", "string", "client, exchange or capture"),
    _field("field", "string", "The field at fault"),
    _field("cause", "string", "The mistake that reproduces the bytes"),
    _field("predicts", "uint32", "The exchange's error code that the fault should earn"),
)
#: Registered with each protocol, so that one question tells whether a filter wants any of a message.
_OF_ANY_MESSAGE = tuple(
    field | {"prefix": "exwire"}
    for field in (
        _field("message", "uint32", "The message's number in its session"),
        _field("from", "string", "client or exchange"),
        _field("name", "string", "The message's name"),
        _field(
            "completed_in", "framenum", "The earlier packet that held the message's end", frame_type="NONE"
        ),
        _field("as_sent", "string", "A value that does not fit its field's type"),
    )
)
_HTTP = (
    _field("request", "string", "What the HTTP request asks for"),
    _field("reply_to", "string", "What the HTTP response answers"),
)


def wireshark_protocols() -> Iterator[Data]:
    for prefix in dict.fromkeys(protocol.prefix for protocol in PROTOCOLS):
        protocols = [protocol for protocol in PROTOCOLS if protocol.prefix == prefix]
        extras = [*_LINKS, _RIGHT_CHECKSUM] if protocols[0].binary else _LINKS
        yield _protocol(prefix, protocols[0].title, [*_described(protocols), *extras, *_OF_ANY_MESSAGE])
    meanings = {number: code.meaning for number, code in ERROR_CODES.items()}
    response_code = _field("response_code", "uint32", "A code in the response", labels=meanings)
    yield _protocol(MSE_PREFIX, "MSE Holding Statement API", [*_HTTP, response_code])
    yield _protocol("ibbs_http", "BSE iBBS over HTTP", _HTTP)
    yield _protocol("exwire", "exwire findings", _OF_A_FINDING)


def _protocol(prefix: str, title: str, fields: Sequence[Data]) -> dict[str, Data]:
    return {"prefix": prefix, "title": title, "fields": fields}


def _described(protocols: Sequence[Protocol]) -> Iterator[Data]:
    uses: defaultdict[str, list[Field]] = defaultdict(list)
    for protocol in protocols:
        for layout in protocol.all_layouts():
            # A wrapped message may be followed by one more filler.
            padded = layout.with_rows([*layout.rows, filler(1)]) if protocol.binary else layout
            for field in padded.fields:
                uses[field.name].append(field)
    for name, fields in uses.items():
        kind = _kind(fields)
        labels = _labels(fields[0], protocols) if "int" in kind else {}
        yield _field(name, kind, fields[0].about, labels=labels or None)
        for bit in fields[0].bits:
            yield _field(bit.name, "bool", bit.about, mask=bit.mask, width=fields[0].size * 8)


def _kind(fields: Sequence[Field]) -> str:
    widest = max(fields, key=lambda field: field.size)
    codec = widest.codec
    if codec.value_type != "integer":
        return _KINDS[codec.value_type]
    if isinstance(codec, Integer):
        return f"{'' if codec.signed else 'u'}int{widest.size * 8}"
    return "int64" if isinstance(codec, Double) or widest.size > _LONGEST_UINT32 else "uint32"


def _labels(field: Field, protocols: Sequence[Protocol]) -> dict[int, str]:
    name = field.name.removeprefix("inner_")
    if name == "code":
        return {each.code: each.name for protocol in protocols for each in protocol.layouts if each.code}
    if name == protocols[0].status_field:
        return {number: code.names[0] for number, code in protocols[0].error_codes.items() if code.names}
    return {int(value): label for value, label in field.labels.items()}
