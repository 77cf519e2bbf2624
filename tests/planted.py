"""Sessions, sound and broken, with private values planted in them."""

import random

from exwire._description.layout import CLIENT, EXCHANGE
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._protocols.nnf.frames import framed, wrapped
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import Wire
from kinds import FRESH, GUARDIAN
from mistakes import MISTAKES, resized, with_digest

PASSWORDS = ("Monsoon#Rain42", "Winter&Sun2021", "peepal42", "banyan77", "neem@42x", "weakpw")
SENSITIVE = (
    "T4QX81M2ZK7D5RW90LBC",
    "AAAPE1234Z",
    "AAAPE5678Y",
    "471100220033",
    "9000004711",
    "20004711",
    "MEERA@E",
)
PERSONAL = ("MEERA EXAMPLE", "RAVI EXAMPLE", "1 EXAMPLE ROAD", "DEMO DEALER", "01022015")
ESCAPES = "\x1b]0;x\x07\x1b[2J[b]<i>"


def _sound(talk):
    talk.say(15000).say(2300, new_password="Winter&Sun2021").say(2301, password="Monsoon#Rain42")
    order = {**FRESH, **GUARDIAN, "bank_name": ESCAPES}
    talk.say(2002, **order).say(2073, **order).say(wrapped(NNF[7021], NNF[2073])).say(1763).say(2002)
    talk.say(ERROR_RESPONSE, code=2231, error_message=f"BAD PASSWORD Monsoon#Rain42 {ESCAPES}")
    return talk.say(2300, new_password="weakpw").say(2301).log_off()


def _nnf_mistake(spoil, code):
    def script(talk):
        talk.say(15000) if code == 2300 else talk.log_on()
        return talk.send(CLIENT, spoil(talk.message(code))).reset()

    return script


def _previous_digest(talk):
    first = talk.log_on().message(2002)
    return talk.send(CLIENT, first + with_digest(talk.message(2002, amount=7), first[6:22])).reset()


def _line(spoil, code):
    def script(talk):
        if talk.protocol[code].role != "logon":
            talk.log_on()
        talk.send(talk.protocol[code].sender, spoil(talk.message(code)) + b"\n")
        return talk.say(1131 if talk.protocol is IML else 7000).close(EXCHANGE)

    return script


def _lines(talk):
    talk.say(1130, new_password="banyan77").say(1131).say(
        1000, remarks=ESCAPES, session_token="T4QX81M2ZK7D5RW90LBX"
    )
    return talk.say(1002, text=f"peepal42 is wrong {ESCAPES}").log_off()


def _download(talk):
    record = talk.log_on().say(6007).message(7007)
    return talk.send(EXCHANGE, b"~#~".join([record, record[4:], record[:-3], record]) + b"~#~\r\n").log_off()


LINE_MISTAKES = {
    "trimmed": bytes.rstrip,
    "unpadded": lambda line: line.replace(b" ", b""),
    "unpadded, then padded": lambda line: line.replace(b" ", b"").ljust(len(line)),
    "slipped left": lambda line: line[:16] + line[19:],
    "slipped right": lambda line: line[:16] + b"   " + line[16:],
    "multibyte": lambda line: line[:13] + "É".encode() + line[14:],
    "byte-order mark": lambda line: b"\xef\xbb\xbf" + line,
    "unknown code": lambda line: b"4242" + line[4:],
    "reply's code": lambda line: {b"1130": b"1131", b"6000": b"7000"}.get(line[:4], b"7002") + line[4:],
    "twice": lambda line: line + line,
    "after noise": lambda line: random.Random(5).randbytes(40) + line,
}
LOGON_ONLY = ("unpadded, then padded",)

SCRIPTS = {
    "nnf": (NNF, _sound),
    "iml": (IML, _lines),
    "ibbs download": (IBBS, _download),
    "previous digest": (NNF, _previous_digest),
    "old sign-on": (NNF, _nnf_mistake(lambda frame: resized(frame, 182), 2300)),
    "sign-on under another code": (
        NNF,
        _nnf_mistake(lambda f: framed(f[22:30] + b"\x07\xd2" + f[32:], 1), 2300),
    ),
    "another segment": (NNF, _nnf_mistake(lambda frame: resized(frame, 210), 2300)),
    **{
        f"{code}: {name}": (NNF, _nnf_mistake(spoil, code))
        for code in (2300, 2002)
        for name, (spoil, _, _) in MISTAKES.items()
    },
    **{
        f"{protocol.name} {code}: {name}": (protocol, _line(spoil, code))
        for protocol, code in ((IML, 1130), (IBBS, 6000), (IML, 1000), (IBBS, 6002))
        for name, spoil in LINE_MISTAKES.items()
        if name not in LOGON_ONLY or protocol[code].role == "logon"
    },
}


def planted(name, **wire):
    protocol, script = SCRIPTS[name]
    return script(Talk(protocol, Wire(**wire))).wire.segments


def leaks(data, values):
    """The values of which the data holds any seven characters in a row."""
    starts = {value: range(max(len(value) - 6, 1)) for value in values}
    return [value for value in values if any(value[n : n + 7].encode() in data for n in starts[value])]
