"""The API's requests and replies, and the rules on their values."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

from exwire._description.checks import Check, equals, pan, present, require
from exwire._description.codecs import Value
from exwire._description.fields import Field
from exwire._description.layout import CLIENT, EXCHANGE, Role
from exwire._description.predicates import Predicate, Shape
from exwire._description.protocol import Protocol
from exwire._forms.form import UNREAD, Form
from exwire._forms.values import Sum, Valued, date, holder_letter, implied
from exwire._protocols.http.fields import ANY_LENGTH, REQUEST_HEAD, RESPONSE_HEAD, TOKEN
from exwire._protocols.lines.columns import choice, count, number, text
from exwire._protocols.mse_api.codes import ERROR_CODES

MOST_RECORDS = 500_000
RECORDS_KEY = "holdingData"
BALANCES = ("total_pldg_qty", "free_bal_qty")
_DOUBTFUL = "field.doubtful"
_BLANK = 917
_SATURDAY = 5
_ACCOUNT_TYPES = (
    "POOL", "CM COLL", "OWN", "EPI", "CLNTBENE", "CLNTBENE-MTF", "TM COLL", "TM COLL-MTF", "CLNT UNPAID",
    "CLNT COLL",
)  # fmt: skip
_SECURITY_TYPES = {
    "EQ": "equity", "MF": "mutual fund", "BOND": "bond", "DEBT": "debt", "PREF": "preference share",
    "IDR": "depository receipt", "WT": "warrant",
}  # fmt: skip


class _Saturday(Valued):
    rule = "field.date"

    def accepts(self, *values: Value) -> bool:
        return not isinstance(values[0], dt.date) or values[0].weekday() == _SATURDAY


class _InWeek(Valued):
    rule = "field.conflict"

    def accepts(self, *values: Value) -> bool:
        day, last = values
        return not (isinstance(day, dt.date) and isinstance(last, dt.date)) or 0 <= (last - day).days < 7


class _CheckDigit(Valued):
    rule = _DOUBTFUL

    def accepts(self, *values: Value) -> bool:
        from stdnum import isin

        code = str(values[0]).upper()
        return not code.isalnum() or isin.calc_check_digit(code[:-1]) == code[-1]


def _pan_checks(name: str, code: int) -> Iterator[Check]:
    yield require(pan(name), predicts=code)
    yield require(holder_letter(name), predicts=code)


def _three_decimals(name: str) -> Predicate:
    return Shape(name, "a number with at most 3 decimals", "[0-9]+", r"[0-9]*\.[0-9]{0,3}0*")


def _repeated(*rows: Field) -> list[Field]:
    return [row._replace(repeat=1) for row in rows]


def _tags(rows: Sequence[Field]) -> dict[str, str]:
    """A key is its field's name in camel case."""
    words = {row.name: row.name.split("_") for row in rows}
    return {name: first + "".join(map(str.title, rest)) for name, (first, *rest) in words.items()}


def _request(
    key: str,
    name: str,
    role: Role,
    rows: Sequence[Field],
    predicts: Mapping[str, int],
    checks: Sequence[Check] = (),
) -> Form:
    head = [*REQUEST_HEAD, *([] if role == "logon" else [TOKEN])]
    values = [present(row.name) for row in rows if row.repeat and row.name != "rec_id"]
    never_blank = [require(*values, predicts=_BLANK, once=True)] if values else []
    return Form(
        None, name, CLIENT, role, [*head, *rows], key=key, section=name, tags=_tags(rows), predicts=predicts,
        checks=[*never_blank, *implied(rows, predicts), *checks],
    )  # fmt: skip


def _reply(request: Form, rows: Sequence[Field]) -> Form:
    tags = _tags(rows) | {"status": "status", "codes": "code"}
    if any(row.repeat for row in rows):
        tags |= {"status": "hdrStatus", "codes": "hdrCode", "record_status": "status", "record_codes": "code"}
    return Form(
        None, f"{request.name} reply", EXCHANGE, request.role, [*RESPONSE_HEAD, *_RESULT, *rows],
        key=f"{request.key}-reply", section=request.section, tags=tags,
    )  # fmt: skip


_USER = (text("member_code", 10, required=True), text("login_id", 16, required=True))
_RESULT = (
    text("status", ANY_LENGTH, "success, error or partial"),
    text("codes", ANY_LENGTH, "The response codes, with commas between"),
    count("error_code", ANY_LENGTH, "The first of the codes that is not success"),
)
_WEEK = (
    text("member_pan", 10, required=True, privacy="sensitive"),
    date("last_week_day", "DD-MM-YYYY", "The Saturday that ends the week", required=True),
    date("week_day", "DD-MM-YYYY", "The day of the holdings", required=True),
    number("version_no", 5, required=True),
)
_WEEK_CODES = {"member_pan": 806, "last_week_day": 810, "week_day": 808, "version_no": 920, "rec_id": 919}
_WEEK_CHECKS = (
    *_pan_checks("member_pan", 806),
    require(_Saturday("a Saturday", "last_week_day"), predicts=809),
    require(_InWeek("in the week that ends on last_week_day", "week_day", "last_week_day"), predicts=807),
    require(equals("version_no", 1), predicts=920),
    require(present("rec_id"), rule=_DOUBTFUL),
)
_REC_ID, _UCC = (
    text("rec_id", 15, "The client's own, returned in the reply"),
    text("ucc", 20, "Unique client code"),
)
_UPLOAD_REPLY = (
    *_WEEK,
    text("ack_id", 15, "The exchange's id for the request"),
    *_repeated(_REC_ID, text("record_status", 10), text("record_codes", ANY_LENGTH)),
)

# fmt: off
LOGIN = _request("login", "Login", "logon", [
    *_USER,
    text("password", 200, "Encrypted with AES-256", required=True, privacy="secret"),
], dict.fromkeys(("member_code", "login_id", "password"), 701), [
    require(Shape("password", "encrypted, and then in Base64", "[A-Za-z0-9+/]{22,}={0,2}"),
            rule=_DOUBTFUL, predicts=701),
])

LOGOUT = _request("logout", "Logout", "logoff", _USER, dict.fromkeys(("member_code", "login_id"), 703))

UPLOAD = _request("upload", "Holding upload", "entry", [*_WEEK, *_repeated(
    _REC_ID,
    text("dmat", 16, "The member's demat account", privacy="sensitive"),
    text("account_type", 12),
    _UCC,
    text("client_name", 150, privacy="personal"),
    text("pan", 10, privacy="sensitive"),
    text("isin", 12),
    choice("security_type", 4, _SECURITY_TYPES),
    number("total_pldg_qty", 21, "The pledged balance"),
    number("free_bal_qty", 21, "The free balance"),
    number("total_qty", 21),
    choice("action", 1, {"A": "add", "D": "delete"}),
)], {
    **_WEEK_CODES, "dmat": 901, "account_type": 902, "ucc": 903, "client_name": 904, "pan": 905, "isin": 906,
    "security_type": 907, "total_pldg_qty": 908, "free_bal_qty": 910, "total_qty": 912, "action": 916,
}, [
    *_WEEK_CHECKS,
    require(Shape("dmat", "16 letters or digits", "[A-Za-z0-9]{16}"), predicts=901),
    require(Shape("dmat", "16 digits, or IN and 14 digits", "[0-9]{16}", "[Ii][Nn][0-9]{14}"),
            rule=_DOUBTFUL, predicts=901),
    require(equals("account_type", *_ACCOUNT_TYPES), rule=_DOUBTFUL, predicts=902),
    *_pan_checks("pan", 905),
    require(Shape("isin", "an ISIN: two letters, nine letters or digits, and a digit",
                  "[A-Za-z]{2}[A-Za-z0-9]{9}[0-9]"), predicts=906),
    require(_CheckDigit("an ISIN with the right check digit", "isin"), predicts=906),
    require(_three_decimals("total_pldg_qty"), predicts=909),
    require(_three_decimals("free_bal_qty"), predicts=911),
    require(_three_decimals("total_qty"), predicts=913),
    require(Sum("total_qty", *BALANCES), predicts=914),
])

NIL_UPLOAD = _request("nil-upload", "Nil upload", "entry", [
    *_WEEK, *_repeated(_REC_ID, _UCC, text("cpan", 10, "The client's PAN", privacy="sensitive")),
], {**_WEEK_CODES, "ucc": 903, "cpan": 905}, [*_WEEK_CHECKS, *_pan_checks("cpan", 905)])
# fmt: on

REPLIES = {
    LOGIN: _reply(LOGIN, [*_USER, TOKEN]),
    LOGOUT: _reply(LOGOUT, []),
    UPLOAD: _reply(UPLOAD, _UPLOAD_REPLY),
    NIL_UPLOAD: _reply(NIL_UPLOAD, _UPLOAD_REPLY),
}

MSE_API = Protocol(
    name="mse-api",
    prefix="mse",
    title="MSE Holding Statement API",
    document="MSE Holding Statement API, version 0.1.2",
    layouts=[form for pair in REPLIES.items() for form in pair],
    unknown=UNREAD,
    checks_for=lambda layout: layout.checks,
    header_size=0,
    status_field="error_code",
    user_field="login_id",
    summary=("member_code", "login_id", "week_day", "status", "error_code", "ack_id"),
    error_codes=ERROR_CODES,
)
