"""What a person sees and filters on."""

import re

import pytest

from exwire._description.layout import EXCHANGE
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import md5
from exwire._synthetic.talk import Talk
from http_apis import clients
from planted import PASSWORDS, SCRIPTS, SENSITIVE, leaks, planted
from support import SAMPLES, saved
from wireshark.shark import Crowd, rows, tshark

REJECTED = SAMPLES / "nnf-rejected.pcap"


def test_the_tree_has_labels_times_amounts_and_bits():
    tree = tshark(REJECTED, "-O", "nnf", "-Y", "frame.number in {12, 21}")
    for line in (
        "code: Order rejection (2231)",
        "buy_sell: purchase (1)",
        "series: GR (growth)",
        "log_time: 2021-03-12T10:00:00+05:30",
        "buy_nav: 41.2575",
        "error_code: 0\n",
        "= allow_depository: True",
        "[Expert Info (Warning/Response): The exchange refused message 17 (order entry) with code 16459",
    ):
        assert line in tree


def test_fields_compare_by_their_type():
    wanted = (
        'nnf.order_number == 2021031200000001 && nnf.amount > 7499.5 && nnf.symbol == "DEMOFUND" '
        '&& nnf.buy_sell == "purchase" && nnf.entry_time == "2021-03-12 04:30:00Z" && nnf.code == 2040'
    )
    assert rows(REJECTED, f"({wanted}) || nnf.allow_depository == 1", "frame.number") == [["12"], ["24"]]


def test_the_info_column_names_the_message_and_its_trouble(tmp_path):
    talk = Talk(IBBS).log_on().say(6002, pan="X").say(6007)
    talk.send(EXCHANGE, (talk.message(7007) + b"~#~") * 2 + b"\n")
    found = rows(saved(tmp_path / "info.pcap", talk), "frame.number > 5", "_ws.col.Protocol _ws.col.Info")
    assert [protocol for protocol, _ in found] == ["iBBS"] * 3
    assert re.fullmatch(r"\[field.pan] [\w ]+ \(6002\) DEMOISSUE .*", found[0][1])
    assert re.fullmatch(r"[\w ]+ \(7007\) .* \| [\w ]+ \(7007\) .*", found[2][1])


def test_requests_and_replies_are_linked_in_any_order(tmp_path):
    talk = Talk(IML).log_on().say(1000, reference="A").say(1000, reference="B").wait(0.25)
    path = saved(tmp_path / "links.pcap", talk.say(1001, reference="B").say(1001, reference="A"))
    fields = "frame.number iml.response_in iml.request_in iml.response_time"
    assert rows(path, "iml.reference", fields, "-2") == [
        ["6", "11", "", ""],
        ["7", "9", "", ""],
        ["9", "", "7", "0.251000000"],
        ["11", "", "6", "0.252500000"],
    ]


@pytest.mark.parametrize("capture", [SAMPLES / "iml-clean.pcap", SAMPLES / "http" / "ibbs-http.pcap"])
def test_two_passes_without_a_filter_name_the_same_messages(capture):
    one, two = (re.findall(r"\(\d{4}\)|\[iBBS: .*?]", tshark(capture, *passes)) for passes in ([], ["-2"]))
    assert one == two
    assert len(one) >= 4


def test_a_wrong_md5_stands_beside_the_right_one(tmp_path):
    talk = Talk(NNF).log_on().say(1600, checksum=b"\1" * 16)
    right = md5(talk.wire.segments[-1].payload[22:]).hex()
    tree = tshark(saved(tmp_path / "md5.pcap", talk), "-O", "nnf", "-Y", "frame.number >= 14")
    assert re.findall(r"checksum: \w+ \[(.*)]", tree) == ["correct", f"incorrect, should be {right}"]
    assert f"[checksum_calculated: {right}]" in tree


def test_findings_are_expert_info_of_their_severity():
    report = tshark(REJECTED, "-q", "-z", "expert,warn")
    errors, warnings = report.split("Warns")
    assert "Errors (2)" in errors
    assert "amount is 500, but must be at least 1,000" in errors
    assert warnings.count("The exchange refused") == 2


def test_secrets_and_escape_sequences_stay_out_of_the_tree_and_the_columns(tmp_path):
    crowd = Crowd(tmp_path / "planted.pcap", {name: planted(name) for name in SCRIPTS})
    shown = tshark(crowd.path, "-2", "-P", "-O", "nnf,iml,ibbs", "-Y", "nnf or iml or ibbs")
    assert "password: ********" in shown
    assert leaks(shown.encode(), [*PASSWORDS, *SENSITIVE]) == []
    assert "\\x1b" in shown
    assert not re.search("[\0-\x08\x0b-\x1f]", shown)


def test_a_preference_reveals_them():
    fields = "nnf.password nnf.pan_1"
    assert rows(REJECTED, "frame.number in {5, 20}", fields) == [["********", ""], ["", "******234Z"]]
    revealed = rows(REJECTED, "frame.number in {5, 20}", fields, "-o", "exwire.reveal:TRUE")
    assert revealed == [["Monsoon#Rain42", ""], ["", "AAAPE1234Z"]]


def test_ibbs_over_http_is_labelled():
    found = rows(SAMPLES / "http" / "ibbs-http.pcap", "ibbs_http", "ibbs_http.request ibbs_http.reply_to")
    assert found == [["Encrypted request", ""], ["", "Encrypted request"]] * 2


def test_the_mse_api_is_labelled_inside_tls():
    keys = f"tls.keylog_file:{SAMPLES / 'http' / 'tls.keylog'}"
    capture = SAMPLES / "http" / "mse-tls-1.3.pcap"
    found = rows(capture, "mse", "mse.request mse.reply_to mse.response_code", "-2", "-o", keys)
    assert [asked or answered for asked, answered, *_ in found] == [
        name for name in ("Login", "Holding upload", "Nil upload", "Logout") for _ in range(2)
    ]
    assert "914" in found[3][2].split(",")
    # The column itself: in Wireshark 4.4 the field _ws.col.info lacks what a postdissector adds.
    summaries = tshark(capture, "-Y", "mse", "-2", "-o", keys).splitlines()
    assert "914 The total is not the pledged plus the free balance" in summaries[3]


def test_a_refusals_code_is_named_and_another_login_is_left_alone(tmp_path):
    scripts = {
        "ours": clients.talk(clients.api("/login", clients.LOGIN), clients.refusal(701)),
        "theirs": clients.talk(clients.request("/login", b"user=a"), clients.response({"code": [701]})),
    }
    tree = tshark(Crowd(tmp_path / "login.pcap", scripts).path, "-O", "mse", "-Y", "mse")
    assert re.findall(r"    \[(.*)]", tree) == [
        "request: Login",
        "reply_to: Login",
        "response_code: The member code, login or password is wrong (701)",
    ]
