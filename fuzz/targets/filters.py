"""The filter language: a text is refused in one line, or can be tried on any message."""

from collections.abc import Iterator

from exwire._analysis.message import Message
from exwire._capture.sources import open_sources
from exwire._filter import FilterError, compile_filter, known_names
from exwire._options import make_options
from exwire._run import Run
from fuzz.samples import IBBS_KEY, SAMPLES

_INPUTS = ("nnf-rejected.pcap", "iml-faulty.pcap", "ibbs-faulty.pcap", "http/upload.json", "files/ftp.pcap")
_RUN = Run(
    open_sources(SAMPLES / each for each in _INPUTS), make_options(ibbs_key_file=IBBS_KEY), messages=True
)
_MESSAGES = [event for events in _RUN for event in events if isinstance(event, Message)]
_LITERALS = {
    "integer": "0x7d2", "decimal": "1.5e3", "flag": "true", "datetime": '"2021-03-12 10:00:00+05:30"',
    "date": "2021-03-12", "clock": "10:00:00", "bytes": "0a:ff", "text": '"DE\\"MO"',
}  # fmt: skip


def seeds() -> Iterator[bytes]:
    names = {(name.partition(".")[0], each.name.value_type): name for name, each in known_names().items()}
    for (_, kind), name in names.items():
        value = _LITERALS[kind]
        yield f"{name} >= {value} or not ({name} in {{{value}..{value}, {value}}})".encode()
        yield f'{name} != {value} && ({name} contains a || {name} matches "^[a-z]+$")'.encode()


def run(data: bytes) -> None:
    text = data.decode(errors="surrogateescape")
    try:
        test = compile_filter(text)
    except FilterError as error:
        refusal, position = str(error), error.position
    else:
        assert {test(message) for message in _MESSAGES} <= {True, False}
        return
    assert refusal.isprintable()
    assert 0 <= position <= len(text)
