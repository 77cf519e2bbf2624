import base64
import json
from urllib.parse import quote

import pytest

from exwire import _limits
from http_apis import clients as c
from http_apis.clients import BID, CANCELLATION, MODIFICATION, bid, bid_reply, talk, xml
from support import SAMPLES, Analysed, saved

KEY_FILE = SAMPLES / "http" / "ibbs.key"


def analysed(*messages):
    return Analysed(talk(*messages), ibbs_key_file=KEY_FILE)


@pytest.mark.parametrize("order", [BID, MODIFICATION, CANCELLATION, BID | {"BIDID": ""}])
def test_a_right_order_and_its_reply_are_clean(order):
    result = analysed(bid(xml(order)), bid_reply(order))
    request, reply = result.messages
    assert result.findings == []
    assert (result.session.protocol.name, result.session.user) == ("ibbs-http", "BIDDESK")
    assert (request.code, reply.code) == (int(order["TRANSACTIONNO"]), int(order["TRANSACTIONNO"]) + 1000)
    assert reply.request is request


@pytest.mark.parametrize(
    ("order", "rule", "field"),
    [
        (BID | {"DEPOSITORY": "CDSL", "CLIENTBENFID": "1" * 16}, "field.unexpected", "dp_id"),
        (BID | {"PANNO": "AAAPZ00040"}, "field.pan", "pan"),
        (BID | {"PANNO": "AAAPZ0004DD"}, "field.pan", "pan"),
        (BID | {"LOCATION": "FORT"}, "field.value", "location"),
        (BID | {"QUANTITY": "sixty"}, "field.format", "quantity"),
        (BID | {"QUANTITY": "1" * 12}, "field.length", "quantity"),
        (BID | {"SYMBOL": "S" * 11}, "field.length", "symbol"),
        (BID | {"BRANCHCODE": ""}, "field.missing", "branch_code"),
        (BID | {"BIDID": "8800001"}, "field.unexpected", "bid_id"),
        (BID | {"ERRORCODE": "1", "MESSAGE": "OLD"}, "field.unexpected", "error_code"),
        (MODIFICATION | {"BIDID": "0"}, "field.missing", "bid_id"),
        (CANCELLATION | {"ACTIONCODE": "N"}, "field.value", "action"),
        (BID | {"TRANSACTIONNO": "6009"}, "message.unknown", "code"),
        (BID | {"TRANSACTIONNO": "7002"}, "message.direction", "code"),
        ({"SYMBOL": "", **BID}, "field.order", "symbol"),
        ({tag: text for tag, text in BID.items() if tag != "PANNO"}, "field.missing", "pan"),
        (
            {tag.replace("ACCNO", "ACCCNO"): text for tag, text in BID.items()},
            "field.missing",
            "bank_account",
        ),
        (BID | {"UPI": "x"}, "field.unexpected", None),
    ],
)
def test_one_mistake_is_one_error(order, rule, field):
    error = analysed(bid(xml(order))).error
    assert (error.rule.name, error.field, error.blame) == (rule, field, "client")


@pytest.mark.parametrize(
    ("attributes", "rule", "field"),
    [
        ({"ORDERCOUNT": "2"}, "session.count", "order_count"),
        ({"PASSWORD": None}, "field.missing", "password"),
        ({"LOGINID": None}, "field.missing", "login_id"),
        ({"CHECKSUM": None}, "ibbs.checksum", "checksum"),
    ],
)
def test_the_attributes_are_judged(attributes, rule, field):
    error = analysed(bid(xml(BID, **attributes))).error
    assert (error.rule.name, error.field) == (rule, field)


@pytest.mark.parametrize(
    ("checksum", "cause"),
    [
        (c.md5("2045", "BIDDESK", *BID.values()).upper(), "upper-case"),
        (c.md5(*BID.values()), "elements-only"),
        (c.md5("BIDDESK", "2045", *BID.values()), "login-first"),
        (c.md5("2045", "BIDDESK", c.PASSWORD, *BID.values()), "includes-password"),
        ("0" * 32, None),
    ],
)
def test_a_wrong_checksum_names_the_mistake_that_reproduces_it(checksum, cause):
    error = analysed(bid(xml(BID, CHECKSUM=checksum)), bid_reply(BID)).error
    assert (error.rule.name, error.cause, error.line) == ("ibbs.checksum", cause, 2)


def test_a_replys_checksum_is_the_exchanges_to_answer_for():
    reply = c.confirmation(BID).replace(b"8800001", b"8800002")
    error = analysed(bid(xml(BID)), c.response(c.encrypted(reply))).error
    assert (error.rule.name, error.blame) == ("ibbs.checksum", "exchange")


CIPHER = c.encrypted(xml(BID))


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (c.form(CIPHER), "not-url-encoded"),
        (c.form(quote(quote(CIPHER, safe="")).encode()), "encoded-twice"),
        (c.form(quote(xml(BID)).encode()), "not-encrypted"),
        (c.form(xml(BID)), "not-encrypted"),
        (bid(xml(BID), iv=bytes(16)), "wrong-iv"),
        (bid(xml(BID), key="another"), "other-key"),
        (c.form(quote(CIPHER[:400]).encode()), None),
        (c.form(b"System.Byte[]"), None),
    ],
)
def test_each_way_to_misencode_is_told_apart(message, cause):
    result = analysed(message, bid_reply(BID, ERRORCODE="1", MESSAGE="BAD REQUEST"))
    assert (result.error.rule.name, result.error.cause) == ("ibbs.encoding", cause)
    assert result.session.first_refusal.explanation is result.error


def test_without_a_key_only_that_is_said():
    result = Analysed(talk(*[bid(xml(BID)), bid_reply(BID)] * 2))
    assert [(each.rule.name, each.cause) for each in result.findings] == [("capture.encrypted", "no-key")]
    assert (result.session.outcome, result.session.messages) == ("clean", 4)


def test_raw_base64_is_seen_without_a_key():
    assert Analysed(talk(c.form(CIPHER))).error.cause == "not-url-encoded"


def test_a_key_that_fits_nothing_blames_nobody(tmp_path):
    for number in range(300):
        (tmp_path / "key").write_text(f"wrong {number}")
        result = Analysed(talk(bid(xml(BID)), bid_reply(BID)), ibbs_key_file=tmp_path / "key")
        assert [(each.blame, each.cause) for each in result.findings] == [("capture", "wrong-key")]


@pytest.mark.parametrize("key", ["short", "a key of more than sixteen bytes", "cl\xe9"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_key_file_may_come_from_any_editor(tmp_path, key, encoding):
    (tmp_path / "key").write_bytes(f"{key}\r\n".encode(encoding))
    result = Analysed(talk(bid(xml(BID), key=key)), ibbs_key_file=tmp_path / "key")
    assert result.messages[0].value("quantity") == 60


@pytest.mark.parametrize(
    "wrap",
    [
        lambda text: b'<?xml version="1.0"?><string xmlns="http://tempuri.org/">%s</string>' % text,
        lambda text: b"ORes=" + quote(text, safe="").encode(),
        lambda text: json.dumps({"d": text.decode()}).replace("/", "\\/").replace("+", "\\u002B").encode(),
        lambda text: base64.encodebytes(base64.b64decode(text)),
        lambda text: text + b"\r\n<html><input value='%s'></html>" % base64.b64encode(bytes(4000)),
    ],
)
def test_the_replys_base64_is_found_in_any_wrapping(wrap):
    result = analysed(bid(xml(BID)), c.response(wrap(c.encrypted(c.confirmation(BID)))))
    assert (result.findings, result.messages[1].value("bid_id")) == ([], "8800001")


def test_a_refusal_is_tied_to_its_cause():
    order = BID | {"PANNO": "UNKNOWN"}
    result = analysed(bid(xml(order)), bid_reply(order, ERRORCODE="5", MESSAGE="INVALID PAN"))
    assert result.rules == ["field.pan", "session.rejected"]
    assert 'with code 5 ("INVALID PAN")' in result.verdict


def test_a_change_must_name_the_bid_as_it_was_confirmed():
    result = analysed(bid(xml(BID)), bid_reply(BID), bid(xml(MODIFICATION | {"SYMBOL": "OTHER"})))
    assert (result.error.rule.name, result.error.field) == ("session.stale-order", "symbol")


def test_utf8_names_and_a_declaration_from_dotnet_are_fine():
    text = xml(BID | {"APPLICATIONNAME": "\u0930" * 50}).replace(b"utf-8", b"utf-16")
    assert analysed(bid(b"\xef\xbb\xbf" + text), bid_reply(BID)).findings == []


def test_entities_are_never_expanded():
    text = xml(BID | {"APPLICATIONNAME": "@"}).replace(b"@", b"&a;")
    text = text.replace(b"<ORDERINFO", b'<!DOCTYPE x [<!ENTITY a "expanded">]><ORDERINFO')
    assert "DOCTYPE" in analysed(bid(text)).error.text


@pytest.mark.parametrize(
    "text",
    [b"<a>" * (_limits.NESTING_DEPTH + 1), xml(BID | {"MESSAGE": "x" * _limits.XML_BYTES})],
    ids=["deep", "large"],
)
def test_past_a_limit_the_next_bid_is_still_checked(text):
    result = analysed(bid(text), bid_reply(BID), bid(xml(BID, CHECKSUM="0")), bid_reply(BID))
    assert result.rules == ["message.unreadable", "ibbs.checksum"]


@pytest.mark.parametrize(
    "text",
    [
        xml(BID, CHECKSUM="0"),
        xml(BID).replace(b"&amp;", b"&"),
        xml(BID).replace(b"PASSWORD='", b"PASSWORD="),
        xml(BID).replace(b"PASSWORD", b"PWD"),
        xml(BID | {"PASSWORD": c.PASSWORD}),
        xml(BID)[:100],
    ],
)
def test_the_password_is_never_shown(exwire, tmp_path, text):
    echo = bid_reply(BID, ERRORCODE="1", MESSAGE=f"WRONG: {c.PASSWORD}")
    traffic = talk(bid(xml(BID)), echo, bid(text), c.form(quote(text).encode()))
    capture = saved(tmp_path / "bids.pcap", traffic)
    shown = "".join(
        exwire(command, capture, "--ibbs-key-file", KEY_FILE).out for command in ("check", "dump")
    )
    for message in Analysed(traffic, ibbs_key_file=KEY_FILE).messages:
        shown += bytes(
            byte for byte, hidden in zip(message.data, message.mask, strict=True) if not hidden
        ).decode()
    assert "SAMPLEIPO" in shown
    assert "Secret" not in shown
    assert BID["PANNO"] not in shown


def test_a_recording_of_http_client():
    import exwire

    report = exwire.check(SAMPLES / "http" / "ibbs-http.pcap", ibbs_key_file=KEY_FILE)
    assert [(each.message, each.rule, each.cause) for each in report.findings] == [
        (3, "ibbs.checksum", "elements-only"),
        (4, "session.rejected", None),
    ]
