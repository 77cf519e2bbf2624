import gzip
import json

import pytest

import exwire as library
from exwire import _limits
from exwire._protocols.mse_api import checking
from exwire._synthetic.wire import MORNING, Wire, endpoint
from http_apis import clients as c
from http_apis.clients import ACCEPTED, HOLDING, LOGGED_IN, NIL, api, talk, upload, upload_reply
from support import SAMPLES, Analysed, saved

SECOND = HOLDING | {"recId": "R2", "ucc": "K1002"}


def analysed(*messages):
    return Analysed(talk(*LOGGED_IN, *messages))


def predictions(result):
    return [(each.rule.severity, each.predicts) for each in result.findings]


@pytest.mark.parametrize(
    "request_",
    [
        upload(HOLDING),
        upload(HOLDING, path="/api/v1/UPLOAD_HOLDING/?x=1", Token=None, Authorization=f"Bearer {c.TOKEN}"),
        upload(HOLDING, Content_Type="application/JSON; charset=utf-8"),
        upload(HOLDING, SECOND | {"recId": "R1"}, HOLDING | {"action": "D"}),
        upload(HOLDING | {"clientName": "\u0930" * 150, "totalPldgQty": "0.1000", "dmat": 1200000000000042}),
        upload(HOLDING | {"totalPldgQty": 1e16, "freeBalQty": 0, "totalQty": 10**16}),
        upload(HOLDING, week={"weekDay": "04-04-2021", "versionNo": "1"}),
        api("/upload_holding", str(c.WEEK | {"holdingData": [HOLDING | {"clientName": "D'SA"}]}).encode()),
        upload(NIL, path="/tradingNilUpload"),
        upload(NIL, path="/upload_nil_sub"),
        api("/logout", c.USER),
        api("/LOGOUT", {"memberCode": "20456", "loginid": "backoffice"}, compress=False),
        api("/login", c.LOGIN, Token=None),
    ],
)
def test_a_right_request_is_clean(request_):
    result = analysed(request_, c.response(c.SUCCESS))
    assert result.findings == []
    assert (result.session.messages, result.session.user) == (4, "backoffice")


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"recId": "1" * 16}, 919),
        ({"dmat": "12345"}, 901),
        ({"dmat": "1" * 17}, 901),
        ({"accountType": "A" * 13}, 902),
        ({"ucc": "K" * 21}, 903),
        ({"clientName": "N" * 151}, 904),
        ({"pan": "AAAPZ00040"}, 905),
        ({"isin": "INE000X0101"}, 906),
        ({"securityType": "SHARE"}, 907),
        ({"totalPldgQty": -1}, 908),
        ({"totalPldgQty": 0.1001}, 909),
        ({"freeBalQty": "1,000"}, 910),
        ({"freeBalQty": True}, 910),
        ({"freeBalQty": 1e-05}, 911),
        ({"totalQty": "1" * 22}, 912),
        ({"totalQty": 0.1 + 0.2}, 913),
        ({"totalQty": 0.301}, 914),
        ({"totalPldgQty": 2**53, "freeBalQty": 1, "totalQty": 2**53}, 914),
        ({"action": "M"}, 916),
        ({"action": "ADD"}, 916),
        ({"ucc": " "}, 917),
        ({"totalQty": None, "pan": None}, 917),
        ({"recId": "R2", "ucc": HOLDING["ucc"]}, 918),
    ],
)
def test_each_record_rule_predicts_its_code_and_explains_the_refusal(change, code):
    record = SECOND | change
    result = analysed(upload(HOLDING, record), upload_reply(["R1"], [record["recId"], code]))
    assert predictions(result) == [("error", code), ("warning", None)]
    assert "ecord 2" in result.error.text
    assert result.session.first_refusal.explanation.text == result.error.text


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"accountType": "SAVINGS"}, 902),
        ({"pan": "AAAXZ0004D"}, 905),
        ({"isin": "INE000X01015"}, 906),
        ({"dmat": "A" * 16}, 901),
        ({"recId": ""}, None),
    ],
)
def test_weak_evidence_is_a_warning(change, code):
    assert predictions(analysed(upload(HOLDING | change), ACCEPTED)) == [("warning", code)]


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (upload(HOLDING, method="PUT"), 606),
        (c.request("/tradingHoldingUpload", b"", method="GET"), 606),
        (api("/login", c.LOGIN | {"memberCode": "1" * 11}), 701),
        (api("/login", {"memberCode": "1", "loginld": "1", "password": c.ENCRYPTED_PASSWORD}), 701),
        (api("/logout", c.USER | {"loginId": ""}), 703),
        (api("/logout", c.USER | {"loginId": "another"}), 703),
        (upload(HOLDING, Token=None), 802),
        (upload(HOLDING, Token="stale"), 802),
        (upload(HOLDING, week={"memberPan": "20456"}), 806),
        (upload(HOLDING, week={"weekDay": "03-04-2021"}), 807),
        (upload(HOLDING, week={"weekDay": "11-04-2021"}), 807),
        (upload(HOLDING, week={"weekDay": "5-4-2021"}), 808),
        (upload(HOLDING, week={"lastWeekDay": "02-04-2021"}), 809),
        (upload(HOLDING, week={"lastWeekDay": "2021-04-10"}), 810),
        (upload(HOLDING, week={"lastWeekDay": "31-04-2021"}), 810),
        (upload(HOLDING, week={"versionNo": 2}), 920),
        (upload(NIL | {"cpan": "NONE"}, path="/tradingNilUpload"), 905),
        (upload({"recId": "1", "ucc": "K1"}, path="/tradingNilUpload"), 917),
        (upload(7), 917),
        (api("/upload_holding", c.WEEK), 604),
        (api("/upload_holding", b'{"holdingData": [{"recId": "1",}]}'), 921),
        (api("/upload_holding", b"{} {}"), 921),
        (api("/upload_holding", b""), 921),
        (upload(HOLDING, path="/holdings"), 923),
        (upload(HOLDING, Content_Type="text/plain"), 924),
        (upload(HOLDING, compress=False), 927),
        (upload(HOLDING, compress=False, Content_Encoding="gzip"), 927),
        (upload(HOLDING, Content_Encoding=None), 927),
        (
            api("/upload_holding", gzip.compress(b"{}" * 99)[:-9], compress=False, Content_Encoding="gzip"),
            927,
        ),
    ],
)
def test_each_request_rule_predicts_its_code(request_, code):
    result = analysed(request_, c.refusal(code, "400 Bad Request"))
    assert (result.error.predicts, result.error.blame, result.error.message.number) == (code, "client", 3)
    assert result.session.first_refusal.explanation is result.error


def test_too_many_records(monkeypatch):
    monkeypatch.setattr(checking, "MOST_RECORDS", 2)
    assert analysed(upload(HOLDING, SECOND)).errors == []
    assert analysed(upload(HOLDING, SECOND, SECOND | {"ucc": "K3"})).error.predicts == 804


def test_a_delete_is_wrong_only_when_the_exchange_says_so():
    assert analysed(upload(HOLDING | {"action": "D"}), upload_reply(["R1", 915])).error.predicts == 915


def test_a_reply_in_another_order_is_paired_by_id():
    result = analysed(upload(HOLDING, SECOND | {"totalQty": 1}), upload_reply(["R2", 914], ["R1", 903]))
    first, second = (each for each in result.findings if each.rule.name == "session.rejected")
    assert (first.blame, "record 2 " in first.text) == ("client", True)
    assert (second.blame, "record 1 " in second.text) == (None, True)


def test_a_fault_of_the_whole_request_explains_its_records_refusal():
    result = analysed(upload(HOLDING, week={"lastWeekDay": "09-04-2021"}), upload_reply(["R1", 809]))
    assert result.session.first_refusal.explanation is result.error


def test_findings_past_the_limit_are_counted():
    names = [f"K{number}" for number in range(250)]
    records = [HOLDING | {"recId": name, "ucc": name, "totalQty": 1} for name in names]
    result = analysed(upload(*records), upload_reply(*([name, 914] for name in names)))
    assert len(result.findings) == 2 * _limits.LISTED_FINDINGS
    assert (result.session.count("error"), result.session.count("warning")) == (250, 250)


@pytest.mark.parametrize("reply", [c.refusal(607), c.response(b"<h1>Down</h1>", "503 Unavailable")])
def test_a_refusal_of_a_right_request_blames_nobody(reply):
    result = analysed(upload(HOLDING), reply)
    assert (result.rules, result.accusations, result.session.outcome) == (
        ["session.rejected"],
        [],
        "rejected",
    )


def later(minutes, *messages):
    return talk(*messages, wire=Wire(endpoint("192.0.2.10", 40002), time=MORNING + minutes * 60 * 10**9))


def test_a_token_lasts_an_hour_across_connections():
    assert Analysed(talk(*LOGGED_IN), later(59, upload(HOLDING), ACCEPTED)).findings == []
    assert Analysed(talk(*LOGGED_IN), later(61, upload(HOLDING), c.refusal(803))).error.predicts == 803


def test_a_token_ends_with_the_logout():
    result = analysed(api("/logout", c.USER), c.response(c.SUCCESS), upload(HOLDING))
    assert (result.error.rule.name, result.error.predicts) == ("session.order", 802)


def test_a_token_from_outside_the_capture_is_wrong_only_if_refused():
    stranger = upload(HOLDING, Token="earlier")
    assert Analysed(talk(stranger, c.refusal(802))).errors == []
    assert Analysed(talk(*LOGGED_IN), later(1, stranger, ACCEPTED)).findings == []
    assert (
        Analysed(talk(*LOGGED_IN), later(1, stranger, c.refusal(802))).error.rule.name == "session.identity"
    )


def test_the_case_of_the_header_matters_only_if_refused():
    request = upload(HOLDING, Token=None, token=c.TOKEN)
    assert analysed(request, ACCEPTED).findings == []
    assert "spelled Token" in analysed(request, c.refusal(802)).error.text


def test_past_a_limit_the_next_upload_is_still_checked(monkeypatch):
    monkeypatch.setattr(_limits, "CONTENT_BYTES", 10_000)
    monkeypatch.setattr(_limits, "JSON_ENTRIES", 50)
    for body in (b" " * 5_000_000, b'{"a":' + b"[" * 5000, b'{"a": [%s{}]}' % (b"{}," * 50)):
        result = analysed(api("/upload_holding", body), ACCEPTED, upload(HOLDING | {"action": "X"}), ACCEPTED)
        assert result.rules == ["message.unreadable", "field.value"]


@pytest.mark.parametrize(
    "body",
    [
        b'{"memberCode": "1", "loginId": "1", "password": "inThe Clear"}',
        b'{"memberCode": "1", "loginId": "1", "pwd": "inThe Clear"}',
        b'{"memberCode": "1", "loginId": "1", "password": inThe Clear}',
        b'{"memberCode": "1", "loginId": "1", "password": "in"The Clear"}',
        b'{"memberCode": "1", "loginId": "1", "password": "in","The Clear"}',
        b"memberCode=1&loginId=1&password=inThe Clear",
    ],
)
def test_secrets_are_never_shown(exwire, tmp_path, body):
    login = api("/login?password=Clear", body, Cookie="Clear", Authorization="Basic Clear", X_Api_Key="Clear")
    traffic = talk(login, c.refusal(701), *LOGGED_IN, upload(HOLDING | {"isin": "?"}), ACCEPTED)
    shown = "".join(exwire(command, saved(tmp_path / "a.pcap", traffic)).out for command in ("check", "dump"))
    for message in Analysed(traffic).messages:
        shown += bytes(
            byte for byte, hidden in zip(message.data, message.mask, strict=True) if not hidden
        ).decode()
    assert "TRIAL INVESTOR" in shown
    for secret in (
        "lear",
        c.ENCRYPTED_PASSWORD[:8],
        c.TOKEN,
        HOLDING["pan"],
        HOLDING["dmat"],
        c.WEEK["memberPan"],
    ):
        assert secret not in shown


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_a_body_is_checked_before_it_is_sent(tmp_path, save):
    (tmp_path / "body").write_bytes(save((SAMPLES / "http" / "upload.json").read_text()))
    report = library.check(tmp_path / "body")
    assert [(each.protocol, each.messages) for each in report.sessions] == [("mse-api", 1)]
    assert [(f.field, f.predicts, f.line, f.column, f.offset) for f in report.findings] == [
        ("total_qty", 914, 32, 19, None)
    ]


@pytest.mark.parametrize(
    "body", [c.LOGIN, c.USER, c.WEEK | {"holdingData": [NIL]}, {"holdingData": [HOLDING]} | c.WEEK]
)
def test_every_kind_of_body_is_known_in_a_file(exwire, tmp_path, body):
    (tmp_path / "body.json").write_text(json.dumps(body))
    assert exwire("check", "--strict", "body.json").status == 0


def test_dump_lists_and_filters_the_records(exwire, tmp_path):
    saved(tmp_path / "a.pcap", talk(*LOGGED_IN, upload(HOLDING, SECOND), ACCEPTED))
    (line,) = exwire("dump", "a.pcap", "--format", "jsonl", "--filter", 'mse.ucc == "K1002"').out.splitlines()
    fields = json.loads(line)["fields"]
    assert (fields["total_qty"], fields["week_day"]) == (["0.3", "0.3"], "2021-04-05")


def test_records_that_differ_only_in_their_ids_are_the_exchanges_to_judge(tmp_path):
    records = [HOLDING, HOLDING | {"recId": "R2"}]
    assert Analysed(talk(upload(*records), upload_reply(["R1"], ["R2"]))).findings == []
    assert Analysed(talk(upload(*records), upload_reply(["R1"], ["R2", 918]))).error.predicts == 918
    assert Analysed(talk(upload(HOLDING, HOLDING), close=False)).error.predicts == 918
    (tmp_path / "a.json").write_text(json.dumps(c.WEEK | {"holdingData": records}))
    (finding,) = library.check(tmp_path / "a.json").findings
    assert (finding.severity, finding.predicts) == ("warning", 918)


def test_a_replys_key_may_have_the_blank_of_the_documents_sample():
    result = Analysed(talk(upload(HOLDING), c.response({"hdrStatus": "error", "hdrCode ": ["805"]})))
    assert result.session.first_refusal.code == 805


@pytest.mark.parametrize("start", ["// April\n", "```json\n", "["])
def test_a_json_file_with_something_before_its_body_is_told_so(tmp_path, start):
    (tmp_path / "a.JSON").write_text(start + json.dumps(c.WEEK | {"holdingData": [HOLDING]}))
    (finding,) = library.check(tmp_path / "a.JSON").findings
    assert (finding.rule, finding.line, finding.column) == ("message.syntax", 1, 1)


@pytest.mark.parametrize(("reply", "codes"), [(ACCEPTED, []), (c.refusal(802), [802])])
def test_a_lost_login_may_have_given_the_same_token_again(reply, codes):
    logged_out = api("/logout", c.USER), c.response(c.SUCCESS)
    segments = talk(*LOGGED_IN, *logged_out, *LOGGED_IN, upload(HOLDING), reply)
    del segments[8]
    assert [each.predicts for each in Analysed(segments).errors] == codes


@pytest.mark.parametrize("form", ["text", "jsonl", "csv"])
def test_half_a_surrogate_pair_can_be_shown(exwire, tmp_path, form):
    record = HOLDING | {"pan": "AAAPZ00\ud800D", "clientName": "A \udc00"}
    (tmp_path / "a.json").write_text(json.dumps(c.WEEK | {"holdingData": [record]}))
    status, out, _ = exwire("dump", "--format", form, "a.json")
    assert (status, "ud800" in out, "K1001" in out) == (0, False, True)
