"""Scripts that between them hold every message and break every rule, by name."""

import datetime as dt
import random
import struct
from functools import cache

from bse import test_fields as bse_fields
from bse import test_lines as lines
from description.test_checks import LAYOUTS, checker, conforming, spoilt
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.ibbs import IBBS, MULTICAST
from exwire._protocols.iml import IML
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._protocols.nnf.frames import WRAPPERS, framed, wrapped
from exwire._synthetic.examples import NOW, encode, example
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import MEMBER, MORNING, Datagram, Wire, endpoint
from kinds import IML_REDEMPTION, SIP
from mistakes import MISTAKES, resized, with_digest
from nnf import test_conversation as nnf_conversation
from nnf import test_fields as nnf_fields
from nnf import test_frames as nnf_frames
from planted import SCRIPTS, planted

GROUP = endpoint("233.252.0.7", 9700)
MINUTE = dt.timedelta(minutes=1)
#: Between them, these requests have every kind of check.
MUCH_CHECKED = [(NNF, 2002), (NNF, 2300), (IML, 1000), (IML, 1130), (IBBS, 6002)]


def datagrams(*payloads):
    return [Datagram(MORNING, MEMBER, GROUP, payload) for payload in payloads]


def sent(protocol, messages):
    """A session of these layouts and bytes. NNF's frames are numbered and hashed afresh."""
    if protocol is MULTICAST:
        return datagrams(*(data for _, data in messages))
    talk = Talk(protocol).log_on()
    if protocol is NNF:
        talk.say(15000, invitation_count=30_000)
    for layout, data in messages:
        if protocol is NNF:
            data = framed(data[22:], int.from_bytes(talk.message(layout)[2:6]))
        talk.send(layout.sender, data + b"\n" * (protocol is not NNF))
    return talk


def _by_protocol(make):
    """`make` gives the bytes to send of one layout."""
    messages = {}
    for protocol, layout in LAYOUTS:
        inner = (each for each in NNF.layouts if each.sender == EXCHANGE and each not in WRAPPERS)
        for each in [wrapped(layout, each) for each in inner] if layout in WRAPPERS else [layout]:
            if each.sender:
                messages.setdefault(protocol, []).extend((each, data) for data in make(protocol, each))
    return {protocol.name: sent(protocol, pairs) for protocol, pairs in messages.items()}


def _example(protocol, layout):
    return encode(protocol, layout, example(protocol, layout))


def every_message():
    return _by_protocol(lambda protocol, layout: [_example(protocol, layout)])


def every_message_with_odd_values(seed):
    """Each field at random: as in the example, a number of its size, or bytes that fit no type."""
    dice = random.Random(seed)

    def odd(field, usual):
        if field.codec.textual:
            alphabet = dice.choice([b"0123456789", b"0123456789. ", b'AZaz"\\<&\0\t\x1b\x85\xc3\xa9\xff '])
            return bytes(dice.choices(alphabet, k=dice.randint(0, field.size))).ljust(field.size)
        if field.size == 8 and dice.random() < 0.7:
            return struct.pack(
                ">d", dice.choice([-1, 1]) * dice.randrange(10**6) * 10.0 ** dice.randint(-9, 16)
            )
        return dice.choice([dice.randbytes(field.size), usual[::-1]])

    def make(protocol, layout):
        data = bytearray(_example(protocol, layout))
        for field in layout.fields:
            is_framing = field.name.removeprefix("inner_") in ("code", "message_length", "error_code")
            if not is_framing and dice.random() < 0.5:
                data[field.span] = odd(field, data[field.span])
        return [] if layout.inner and dice.random() < 0.8 else [bytes(data)]

    return _by_protocol(make)


@cache
def every_clause():
    """For each thing that a check on a field asks, a message that breaks it."""
    seen = set()

    def make(protocol, layout):
        if layout.inner:
            return
        messages = conforming(protocol, layout)
        yield from messages[1:]
        for clause in checker(protocol, layout).clauses:
            if (key := (protocol.name, clause.field.name, clause.rule.name, clause.expected)) not in seen:
                seen.add(key)
                tries = (data for message in messages for data in spoilt(message, clause.field))
                breaking = (
                    d for d in tries if (not clause.applies or clause.applies(d)) and not clause.holds(d)
                )
                if data := next(breaking, None):
                    yield data

    return _by_protocol(make)


def like_messages(protocol, code, count):
    """Runs of messages that differ in a few fields, as one client's do."""
    dice, layout, messages = random.Random(code), protocol[code], []
    checked = {clause.field.name for clause in checker(protocol, layout).clauses} - {"message_length"}
    fields = [layout[name] for name in sorted(checked)]
    while len(messages) < count:
        usual, varying = dice.choice(conforming(protocol, layout)), dice.choices(fields, k=3)
        for _ in range(40):
            data, field = bytearray(usual), dice.choice(varying)
            if dice.random() < 0.5:
                data[:] = dice.choice(list(spoilt(usual, field)))
            else:
                data[dice.choice([field.offset, field.end - 1, dice.randrange(field.offset, field.end)])] = (
                    dice.choice(b"\0 019AZaz@.\x80\xff")
                )
            messages.append(bytes(data))
    return messages


def like_requests():
    """Each with its reply, so that pairing and the order book take part."""
    scripts = {}
    for protocol, code in MUCH_CHECKED:
        layout = protocol[code]
        reply = protocol[layout.replies[0]]
        answer = (reply, _example(protocol, reply))
        pairs = (((layout, data), answer) for data in like_messages(protocol, code, 200))
        scripts[f"{protocol.name} {code}"] = sent(protocol, [each for pair in pairs for each in pair])
    return scripts


def field_mistakes():
    talks = {protocol.name: Talk(protocol).log_on() for protocol in (NNF, IML, IBBS)}
    talks["nnf"].say(15000).say(2002, book_type=b"\6\0").say(2002, amount=struct.pack("<d", 5000))
    talks["nnf"].say(2002, nnf_user_info=struct.pack("<d", 560001003007100)).say(
        1600, message_length=b"\x26\0"
    )
    for protocol, code, kind, change, *_ in [*((NNF, *case) for case in nnf_fields.CASES), *bse_fields.CASES]:
        talks[protocol.name].say(code, **{**kind, **change})
    return {f"{name} fields": talk for name, talk in talks.items()}


def _signed_on(**wire):
    return Talk(NNF, Wire(**wire)).say(15000).say(2300).say(2301)


def frame_mistakes():
    scripts = {name: planted(name) for name in SCRIPTS if not name.startswith("2002")}
    for name, (spoil, _, _) in MISTAKES.items():
        talk = _signed_on(segment_size=250)
        scripts[name] = talk.send(CLIENT, spoil(talk.message(1600))).say(1601).say(2320).close()
    for numbers in (2, 4, 5), (1, 2), (1, 3), (99, 3), (4, 6, 8), (2**31 - 1, 1), (2**32 - 1, 1):
        scripts[f"numbered {numbers}"] = talk = _signed_on()
        for number in numbers:
            talk.say(1600, sequence=number).say(1601)
    for number in (0, 2, 57):
        scripts[f"first number {number}"] = Talk(NNF).say(15000).say(2300, sequence=number)
    again = (
        Talk(NNF, Wire(MEMBER._replace(port=40002), time=MORNING + 10**9)).say(15000).say(2300, sequence=3)
    )
    scripts["not reset"] = _signed_on().log_off().wire.segments + again.wire.segments
    talk = _signed_on()
    scripts["never finished"] = talk.send(CLIENT, talk.message(2002)[:500]).wait(30).close(EXCHANGE)
    talk = _signed_on().say(1600, code=4242).say(7304, inner_code=4242)
    scripts["wrong codes"] = talk.send(CLIENT, talk.message(1601, sequence=3)).say(
        6541, sequence=4, checksum=b"x" * 16
    )
    talk = _signed_on()
    scripts["older order"] = talk.send(CLIENT, resized(talk.message(2002), 950))
    scripts["encrypted"] = talk = Talk(NNF).send(EXCHANGE, nnf_frames.scrambled(1, 62))
    talk.send(CLIENT, nnf_frames.scrambled(1, 238)).send(EXCHANGE, nnf_frames.scrambled(2, 1074))
    other = framed(nnf_frames.other_segment(2300, 276), 1)
    scripts["other segment"] = Talk(NNF).send(CLIENT, other + with_digest(other, bytes(16)))
    return scripts


def line_mistakes():
    order, record, demand = lines.ORDER, lines.RECORD, Talk(MULTICAST).message(9004)
    wrong = {
        "older": order[:689],
        "long": order + b"x" * 9000,
        "broken": order.replace(b"GIFT", b"GI\nT"),
        "slipped": lines.resized(order, IML[1000]["session_token"], -2),
        "noise": random.Random(3).randbytes(3000),
    }
    return {
        **{name: lines.after_logon(IML, CLIENT, line + b"\n", 97).say(1001) for name, line in wrong.items()},
        "records": lines.after_logon(
            IBBS, EXCHANGE, b"~#~".join([record, record[4:], record[:-9], record]) + b"\n"
        ),
        "ping from the exchange": lines.after_logon(IML, EXCHANGE, b"1905HBRQ\n").send(CLIENT, b"1906HBRP\n"),
        "miscoded logon": Talk(IML).send(CLIENT, b"1103" + Talk(IML).message(1130)[4:] + b"\n"),
        "byte order mark": Talk(IML)
        .send(CLIENT, b"\xef\xbb\xbf" + Talk(IML).message(1130) + b"\n")
        .say(1132),
        "NULs throughout": lines.after_logon(IML, CLIENT, order.replace(b"  ", b"\0\0") + b"\n"),
        "wide text repeated": lines.after_logon(
            IML, CLIENT, order.replace(b"GIFT", "CAFÉ".encode()) + b"\n"
        ).send(EXCHANGE, Talk(IML).message(1001, remarks="GIFT").replace(b"GIFT", "CAFÉ".encode()) + b"\n"),
        "multicast": datagrams(demand + b"~#~" + demand[4:] + b"\r\n", demand[:-1], b"\1\n\2"),
    }


def session_mistakes():
    def confirmed():
        return _signed_on().say(2073)

    replay = wrapped(NNF[7021], NNF[2074])
    scripts = {
        "no invitation": Talk(NNF).say(15000, invitation_count=1).say(2300).say(2301).say(1600).say(1600),
        "before logon": Talk(NNF).say(15000).say(2300).say(ERROR_RESPONSE).say(1600),
        "after logoff": Talk(IML).log_on().say(2130).say(2131).say(4130),
        "another trader": _signed_on().say(2070, trader_id=9),
        "a manager": Talk(NNF).say(15000).say(2300).say(2301, user_type=4).say(2070, trader_id=9),
        "another token": Talk(IML).log_on().say(1000, session_token="4242424242").say(1002),
        "stale time": confirmed().say(2070, last_modified=NOW - MINUTE).say(2072, error_code=16343),
        "stale symbol": confirmed().say(2040, symbol="OTHER").say(2042, error_code=17999, reason_code=9),
        "later time": confirmed().say(2070, last_modified=NOW + MINUTE).say(2072),
        "replayed": _signed_on().say(replay, last_modified=NOW + MINUTE).say(replay).say(2070),
        "stale IML": Talk(IML).log_on().say(1001).say(2000, **IML_REDEMPTION),
        "stale IML time": Talk(IML).log_on().say(1001).say(3000, last_modified_time="09:59:59"),
        "stale bid": Talk(IBBS).log_on().say(7002).say(6003, symbol="OTHER"),
        "count": _signed_on().say(1762).say(1764).say(1763).say(1765, number_of_records=3),
        "refused bid": Talk(IBBS).log_on().say(6002).say(7002, error_code="001", text="NO\x1b[2J"),
        "refused in words": Talk(IBBS).log_on().say(6002).say(7002, error_code="E07"),
        "like bids": Talk(IBBS).log_on().say(6002).say(6002, pan="NO").say(7002, pan="NO", error_code=1),
        "like orders": _signed_on().say(2002).say(2002, book_type=1).say(2231, error_code=16422),
        "unknown and refused": _signed_on()
        .say(1600, code=4242)
        .say(ERROR_RESPONSE, code=4242, error_code=16003),
        "early download": Talk(NNF).say(15000).say(2300).say(1600).say(2301).say(7300),
        "refusal alone": _signed_on().say(ERROR_RESPONSE, code=2231, error_code=16000),
        "unexplained": _signed_on().say(2002, client_name_1="Meera").say(2231, error_code=16500),
        "suspended": nnf_conversation.with_masters().say(7320, security_status=[3, 2]).say(2002),
        "frequency": nnf_conversation.with_masters()
        .say(2002, **{**SIP, "sip_frequency": 1})
        .say(2231, error_code=16528),
    }
    scripts["masters"] = talk = Talk(NNF).log_on()
    for number, (scheme, sip, order, *_) in enumerate(nnf_conversation.AGAINST_MASTERS):
        symbol = {"symbol": f"DEMO{number}"}
        talk.say(wrapped(NNF[7304], NNF[7305]), **scheme, **symbol, token=number)
        talk.say(wrapped(NNF[7304], NNF[7209]), **sip, **symbol).say(2002, **order, **symbol)
    return scripts


def every_mistake():
    return field_mistakes() | frame_mistakes() | line_mistakes() | session_mistakes()
