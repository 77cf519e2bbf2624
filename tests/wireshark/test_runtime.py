"""The runtime in tshark's own Lua, under a plain Lua 5.2, and under Lua 5.4, as from Wireshark 4.4 on."""

import datetime as dt
import hashlib
import random
import struct
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from description.test_checks import checker
from exwire._description.codecs import INDIA
from exwire._synthetic.wire import GATEWAY, Segment
from exwire_wireshark._plugin import description_module, runtime_modules
from support import saved
from wireshark import sessions
from wireshark.shark import PLUGIN, Crowd, findings_by_exwire

INTERPRETERS = {
    "5.2 with bit32": "lua5.2 {script} {folder}",
    "5.2 with bit": "lua5.2 -l bit {script} {folder}",
    "5.4": "lua5.4 {script} {folder}",
    "tshark": "tshark -r {capture} -q -X lua_script:{script} -X lua_script1:{folder}",
}
every_interpreter = pytest.mark.parametrize("interpreter", INTERPRETERS)
dice = random.Random(7)


@pytest.fixture(scope="module")
def lua(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runtime")
    for name, source in {**runtime_modules(), "description": description_module()}.items():
        (folder / f"{name}.lua").write_text(source)
    script = Path(__file__).with_name("drive.lua")
    paths = {"script": script, "folder": folder, "capture": saved(folder / "empty.pcap", [])}

    def ask(interpreter, requests):
        command = [word.format(**paths) for word in INTERPRETERS[interpreter].split()]
        ran = subprocess.run(command, input="\n".join(requests), capture_output=True, encoding="utf-8")
        assert ran.returncode == 0, ran.stderr
        return ran.stdout.split("\n")[:-1]

    return ask


def md5_cases():
    texts = [dice.randbytes(size) for size in (*range(200), 1052, 1282, 70_000)]
    texts += [byte * size for byte in (b"\0", b"\xff", b"\x80") for size in (55, 56, 64, 1052)]
    return {f"md5 {text.hex()}": hashlib.md5(text).hexdigest() for text in texts}


def arithmetic_cases():
    cases = {}
    for size in (1, 2, 4, 8):
        edges = [
            bytes([first]).ljust(size, bytes([rest])) for first in (0, 127, 128, 255) for rest in (0, 255)
        ]
        for raw in [*edges, *(dice.randbytes(size) for _ in range(30))]:
            cases[f"{'long' if size == 8 else 'signed'} {raw.hex()}"] = int.from_bytes(raw, signed=True)
            if size < 8:
                cases[f"unsigned {raw.hex()}"] = int.from_bytes(raw)
    doubles = [struct.unpack(">d", dice.randbytes(8))[0] for _ in range(200)]
    for number in (*doubles, 0.1, -12.345, 5e-324, 1.7976931348623157e308, 1e16, float("-inf"), float("nan")):
        cases[f"double {struct.pack('>d', number).hex()}"] = repr(number).removesuffix(".0")
    for number in (0.5, 999, 1000, 5_000_000, 7692.307692307692):
        cases[f"grouped {struct.pack('>d', number).hex()}"] = f"{number:,.10g}"
    for digits in ("0", "7", "-7", "50000000", "412575", "99999999999999999"):
        cases[f"scaled {digits} 4"] = f"{Decimal(digits).scaleb(-4).normalize():f}"
    for day in (dt.date(1900, 3, 1), dt.date(2000, 2, 29), dt.date(2021, 3, 12), dt.date(2100, 12, 31)):
        midnight = dt.datetime.combine(day, dt.time(), INDIA).timestamp()
        cases[f"date {day:%d %b %Y}"] = f"{day} {midnight:.0f}"
    return cases | dict.fromkeys(("date 29 2 2100", "date 31 APR 21", "date 1 13 2021"), "none")


CASES = {"MD5": md5_cases(), "arithmetic": arithmetic_cases()}


@every_interpreter
@pytest.mark.parametrize("kind", CASES)
def test_against_python(lua, interpreter, kind):
    cases = CASES[kind]
    assert dict(zip(cases, lua(interpreter, cases), strict=True)) == {key: str(cases[key]) for key in cases}


@pytest.mark.parametrize(
    ("protocol", "code"), sessions.MUCH_CHECKED, ids=lambda each: getattr(each, "name", each)
)
def test_what_was_learnt_from_like_messages_never_changes_a_verdict(lua, protocol, code):
    rules, messages = checker(protocol, protocol[code]), sessions.like_messages(protocol, code, 4000)
    answers = [
        line.split() for line in lua("tshark", [f"judge {protocol.name} {code} {m.hex()}" for m in messages])
    ]
    expected = [[f"{fault.field.name}:{fault.rule.name}" for fault in rules.faults(m)] for m in messages]
    assert [faults for _, *faults in answers] == expected
    known = [faults for kind, *faults in answers if kind == "known"]
    assert known.count([]) > 100
    assert len(known) - known.count([]) > 100


def test_both_versions_read_and_judge_sessions_alike(lua, tmp_path):
    scripts = sessions.every_mistake() | sessions.every_message_with_odd_values(seed=2)
    # A refusal comes too late for the request's findings to be printed.
    del scripts["later time"], scripts["frequency"]
    sent = [each for each in Crowd(tmp_path / "all.pcap", scripts).sent if isinstance(each, Segment)]
    requests = [
        f"segment {frame} {each.time / 1e9} {each.destination if each.source == GATEWAY else each.source} "
        f"{each.source == GATEWAY} {each.flags} {each.seq} {each.payload.hex()}"
        for frame, each in enumerate(sent, 1)
    ]
    newer = lua("5.4", requests)
    assert newer == lua("5.2 with bit", requests)
    found = (line.split("\t") for line in newer if line.startswith("finding"))
    ours = {(int(frame), text) for _, frame, text, _ in found}
    assert ours == set(findings_by_exwire(sent))
    assert len(ours) > 500


@pytest.mark.parametrize("interpreter", ["lua5.2", "lua5.4"])
def test_the_whole_plugin_compiles(interpreter):
    ran = subprocess.run(
        [interpreter, "-e", f"print(type(loadfile([[{PLUGIN}]])))"], capture_output=True, text=True
    )
    assert ran.stdout == "function\n"
