import asyncio

import pytest

from exwire import InputError, UsageError
from exwire._protocols.nnf import NNF
from exwire._synthetic.talk import Talk
from exwire_wireshark import open_capture
from support import SAMPLES, saved

REJECTED = SAMPLES / "nnf-rejected.pcap"


def passwords(path=REJECTED, **options):
    with open_capture(path, display_filter="nnf.code == 2300", **options) as capture:
        return [packet.nnf.password for packet in capture]


def test_passwords_are_masked_unless_revealed():
    assert passwords() == ["********"]
    assert passwords(reveal=True) == ["Monsoon#Rain42"]


def test_control_characters_are_spelled_out(tmp_path):
    path = saved(tmp_path / "odd.pcap", Talk(NNF).log_on().say(2002, client_name_1=b"A\x1b\x01<&\xff"))
    with open_capture(path, display_filter="nnf.code == 2002") as capture:
        assert [packet.nnf.client_name_1 for packet in capture] == ["A\\x1b\\x01<&ÿ"]


def test_a_file_that_ends_inside_a_packet_is_read_as_far_as_it_goes(tmp_path):
    (tmp_path / "cut.pcap").write_bytes(REJECTED.read_bytes()[:5000])
    assert passwords(tmp_path / "cut.pcap") == ["********"]


def test_two_passes_link_a_request_to_its_reply_without_a_filter():
    with open_capture(REJECTED, two_pass=True) as capture:
        assert capture[4].nnf.response_in == "6"


def test_leaving_early_ends_tshark():
    with open_capture(REJECTED) as capture:
        packets = iter(capture)
        assert next(packets).number == "1"
        (process,) = capture._running_processes
    assert process.returncode is not None


def test_a_wrong_filter_is_one_clear_error():
    with (
        pytest.raises(InputError, match=r"nnf\.absent"),
        open_capture(REJECTED, display_filter="nnf.absent") as capture,
    ):
        list(capture)


def test_a_missing_file():
    with pytest.raises(InputError, match="no such file"):
        passwords("absent.pcap")


async def test_inside_a_running_loop_it_needs_a_thread():
    with pytest.raises(UsageError, match="to_thread"):
        passwords()
    assert await asyncio.to_thread(passwords) == ["********"]
