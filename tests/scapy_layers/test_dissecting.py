import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exwire import scapy as s
from exwire._description.layout import CLIENT
from exwire._protocols import WIRE_PROTOCOLS
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import WRAPPERS, framed, wrapped
from exwire._synthetic.talk import Talk

ENVELOPES = {"nnf": s.NNF, "iml": s.IML, "ibbs": s.IBBS}
MESSAGES = [
    (p, layout) for p in WIRE_PROTOCOLS.values() for layout in p.all_layouts() if layout not in WRAPPERS
]
every_message = pytest.mark.parametrize(
    ("protocol", "layout"), MESSAGES, ids=[f"{p.name}-{each.code}-{each.size}" for p, each in MESSAGES]
)


def sample(protocol, layout):
    return Talk(protocol).message(layout) + (b"" if protocol.binary else b"\n")


def rebuilt(packet):
    """From the fields, and not from scapy's copy of the bytes."""
    packet.clear_cache()
    return bytes(packet)


@every_message
def test_every_message_has_a_layer_with_the_decoders_values(protocol, layout):
    data = sample(protocol, layout)
    packet = ENVELOPES[protocol.prefix](data)
    assert packet.payload.layout is layout
    assert getattr(s, type(packet.payload).__name__) is type(packet.payload)
    for field in layout.fields:
        name = f"{field.name}_{field.repeat}" if field.repeat and not field.filler else field.name
        assert getattr(packet, name) == (
            data[field.span] if field.codec.value_type == "bytes" else field.read(data)
        )
    assert json.loads(packet.json())["payload"]["code"] == packet.code
    assert bytes(packet) == bytes(pickle.loads(pickle.dumps(packet))) == rebuilt(packet) == data


@every_message
def test_every_message_is_built_from_values_alone(protocol, layout):
    data = sample(protocol, layout)
    envelope = ENVELOPES[protocol.prefix]
    read = envelope(data).payload
    derived = read.derived if layout.code else ("message_length",)
    values = {
        field.name: getattr(read, field.name) for field in read.fields_desc if field.name not in derived
    }
    assert bytes(envelope() / type(read)(**values)) == data


@every_message
def test_any_content_comes_back_unchanged(protocol, layout):
    data = sample(protocol, layout)
    odd = bytes((n * 37 + 11) % 245 + 11 for n in range(layout.size - protocol.header_size))
    data = data[: protocol.header_size] + odd + data[layout.size :]
    packet = ENVELOPES[protocol.prefix](data)
    assert packet.payload.layout is layout
    assert rebuilt(packet) == data
    assert (packet.summary() + repr(packet) + packet.show(dump=True).replace("\n", "")).isprintable()


@pytest.mark.parametrize("outer", WRAPPERS, ids=["7304", "7021"])
@pytest.mark.parametrize("padding", [0, 40])
def test_an_inner_message_is_the_next_layer(outer, padding):
    data = Talk(NNF).message(wrapped(outer, NNF[7305], padding), inner_message_length=412)
    packet = s.NNF(data)
    assert (packet.code, packet[s.NNFSchemeMaster].code, packet.symbol) == (outer.code, 7305, "DEMOFUND")
    assert rebuilt(packet) == data


def test_other_widths_count_as_the_usual_layer():
    assert s.IMLOrderEntry in s.IML(Talk(IML).message(1000) + b" " * 30 + b"\n")


@pytest.mark.parametrize("count", [3, 1500])
def test_a_download_with_or_without_its_later_codes(count):
    records = [Talk(IBBS).message(7006, bid_id=str(n))[4 * (n % 2) :] for n in range(count)]
    data = b"~#~".join(records) + b"~#~\r\n"
    packet = s.IBBS(data)
    assert [each[s.IBBSEquityBidDownloadRecord].bid_id for each in packet.split()] == list(
        map(str, range(count))
    )
    assert packet.split()[-1].ending == b"~#~\r\n"
    assert "Equity bid download record" in packet.summary()
    assert "bid_id='2'" in repr(packet)
    assert rebuilt(packet) == data


def test_a_separator_within_a_message_is_text():
    packet = s.IBBS(Talk(IBBS).message(9000, text="A~#~B") + b"\n")
    assert packet[s.IBBSMarketNews].text == "A~#~B"


def test_what_fits_no_layout_is_kept_unread():
    short = framed(Talk(NNF).message(2002)[22:-2], 4)
    packet = s.NNF(short)
    assert (packet.sequence, packet[s.Unread].load) == (4, short[22:])
    assert s.IML(b"1000 too short\n")[s.Unread].load == b"1000 too short"
    with pytest.raises(ValueError, match="the bytes end inside log_time"):
        s.NNFOrderEntry(b"abc")


_STREAMS = {
    p.name: b"".join(sample(p, each) for each in p.layouts if each.sender == CLIENT)[:3000]
    for p in (NNF, IML, IBBS)
}


@pytest.mark.parametrize("name", ENVELOPES)
@given(
    start=st.integers(0, 2000),
    size=st.integers(1, 2000),
    at=st.integers(0, 2000),
    noise=st.binary(max_size=8),
)
def test_damaged_streams_lose_no_byte(name, start, size, at, noise):
    data = _STREAMS[name][start : start + size]
    data = data[:at] + noise + data[at:]
    packet = ENVELOPES[name](data)
    assert b"".join(map(bytes, packet.split())) == rebuilt(packet) == data
    assert packet.summary().isprintable()
    assert not packet.answers(packet)
