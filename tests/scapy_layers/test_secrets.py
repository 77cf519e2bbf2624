import pytest
from scapy.config import conf
from scapy.packet import ls

from exwire import scapy as s
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import framed
from exwire._synthetic.talk import Talk

PASSWORD = "Zq7#Xw9k"
LOGONS = {
    s.NNF: Talk(NNF).message(2300, password=PASSWORD),
    s.IML: Talk(IML).message(1130, password=PASSWORD) + b"\n",
    s.IBBS: Talk(IBBS).message(6000, password=PASSWORD) + b"\n",
}


def every_view(packet, capsys):
    ls(packet)
    packet.show2()
    views = (packet.summary(), repr(packet), packet.show(dump=True), packet.command(), packet.json())
    return "\n".join([*views, capsys.readouterr().out])


def leaks(text):
    parts = (PASSWORD[n : n + 4] for n in range(5))
    return any(part in text or part.encode().hex() in text for part in parts)


@pytest.mark.parametrize("envelope", LOGONS)
def test_a_password_can_be_read_but_is_shown_only_when_asked(envelope, capsys):
    packet = envelope(LOGONS[envelope])
    assert packet.password == PASSWORD
    assert not leaks(
        every_view(packet, capsys) + repr(packet.password) + packet.payload.sprintf("%password%")
    )
    conf.contribs["exwire"]["reveal"] = True
    assert PASSWORD in packet.show(dump=True)
    assert bytes(eval(packet.command(), vars(s))) == LOGONS[envelope]


@pytest.mark.parametrize("password", [PASSWORD, PASSWORD.encode(), [PASSWORD, "other"]])
def test_nor_is_one_shown_in_a_packet_being_built(password, capsys):
    packet = s.IML() / s.IMLLogonRequest(password=password)
    assert not leaks(every_view(packet, capsys))


@pytest.mark.parametrize("envelope", LOGONS)
def test_nor_in_any_part_of_a_logon(envelope, capsys):
    data = LOGONS[envelope]
    for cut in range(1, 72):
        for part in (data[cut:], data[:-cut], data[:30] + data[30 + cut % 3 + 1 :]):
            assert not part or not leaks(every_view(envelope(part), capsys)), cut


def test_nor_where_it_has_slipped_into_the_next_field(capsys):
    line = b"1130" + b"DEMOUSER1 77301".ljust(20) + PASSWORD.encode().ljust(61) + b"\n"
    assert s.IMLLogonRequest in s.IML(line)
    assert not leaks(every_view(s.IML(line), capsys))
    message = LOGONS[s.NNF][22:]
    assert not leaks(every_view(s.NNF(framed(message[:8] + b"\x27\x0f" + message[10:], 1)), capsys))


def test_personal_data_is_partly_masked():
    order = s.NNF(Talk(NNF).message(2002))
    assert order.pan_1 == "AAAPE1234Z"
    assert "pan_1     = '******234Z'" in order.show(dump=True)
