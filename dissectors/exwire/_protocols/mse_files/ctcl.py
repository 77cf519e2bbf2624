"""The register of a member's CTCL terminals, and the exchange's response to it."""

from exwire._description.checks import between, digits, equals, optional, pan, present, require, when
from exwire._description.fields import Field
from exwire._description.layout import CLIENT
from exwire._files.formats import RESERVED, FileFormat, NamePart, record
from exwire._forms.values import date, holder_letter, whole
from exwire._protocols.lines.columns import choice, text
from exwire._protocols.mse_files import columns as c

_NAMED = "DDMMMYYYY"
_NAME = rf"MSE-EQ_{c.DAY}_CTCL(?P<member>\w+)\."
_HEADER_TYPE = choice("record_type", 2, {"01": "header"}, required=True)
_COUNT = whole("record_count", 5, required=True)
_USER = text("user_id", 10, required=True)
_TERMINAL = text("ctcl_id", 12, "Allotted by the member", required=True)
_ERROR = whole("error_code", 2, "Blank if the exchange found no fault")
_NUMERIC_MEMBER = require(digits("member_code"))
_EXEMPT = equals("pan", "PAN_EXEMPT")


def _address(name: str) -> list[Field]:
    return [text(f"{name}_{line}", 50, required=line == 1, privacy="personal") for line in (1, 2, 3)]


def _person(name: str, *, required: bool = True) -> Field:
    return text(name, 50, required=required, privacy="personal")


# fmt: off
HEADER = record("ctcl-header", "CTCL header", "5.7", [
    _HEADER_TYPE,
    c.FILE_DATE,
    whole("batch", 2, "From 1 on each day", required=True),
    c.MEMBER_CODE,
    _COUNT,
], [require(between("batch", 1, 99)), _NUMERIC_MEMBER], sender=CLIENT)

TERMINAL = record("ctcl", "CTCL terminal", "5.7", [
    choice("record_type", 2, {"20": "detail"}, required=True),
    choice("market_segment", 1, {"S": "spot"}, required=True),
    text("line_id", 13, "The VSAT or leased line"),
    _USER,
    *_address("address"),
    text("state_city", 50, required=True),
    text("pin_code", 10, required=True),
    RESERVED,
    text("telephone", 25, required=True, privacy="sensitive"),
    text("fax", 25, privacy="sensitive"),
    text("email", 250, privacy="sensitive"),
    _person("contact_person"),
    text("designation", 25),
    text("connectivity", 25, "Between the terminal and its server", required=True),
    _person("approved_person"),
    _person("fathers_name"),
    date("date_of_birth", _NAMED, required=True)._replace(privacy="personal"),
    *_address("residence"),
    RESERVED,
    text("residence_state_city", 50, required=True),
    *_address("permanent_address"),
    RESERVED,
    text("permanent_state_city", 50, required=True),
    choice("relationship", 2, {
        "11": "employee", "31": "authorised person", "41": "approved user",
        "61": "employee of an authorised person"}, required=True),
    _TERMINAL,
    date("allotted_on", _NAMED, required=True),
    date("disabled_on", _NAMED),
    text("nature_of_payment", 50, required=True),
    text("certificate_number", 30),
    date("certificate_valid_until", _NAMED),
    choice("purpose", 5, {"TRD": "trading", "TST": "test", "ADM": "administration", "VIEW": "viewing"},
           required=True),
    _person("authorised_person", required=False),
    text("vendor", 2, required=True),
    choice("ctcl_status", 1, {"A": "active", "D": "disabled"}, required=True),
    RESERVED,
    text("pan", 10, required=True, privacy="sensitive"),
], [
    require(optional(digits("vendor"))),
    require(pan("pan") | _EXEMPT),
    when(~_EXEMPT, "unless it is exempt").require(holder_letter("pan")),
    when(equals("ctcl_status", "D")).require(present("disabled_on")),
    when(equals("purpose", "TRD", "TST")).require(
        present("certificate_number"), present("certificate_valid_until")),
], sender=CLIENT)

RESPONSE_HEADER = record("ctcl-response-header", "CTCL response header", "5.8", [
    _HEADER_TYPE, c.FILE_DATE, c.MEMBER_CODE, _COUNT, _ERROR,
], [_NUMERIC_MEMBER])
RESPONSE = record("ctcl-response", "CTCL response", "5.8", [_USER, _TERMINAL, _ERROR])

FORMATS = (
    FileFormat([TERMINAL], _NAME + r"M\.?(?P<batch>\d+)(?:\.F\d\d)?", "MSE-EQ_DDMMYYYY_CTCLMEMBER.MNN",
               header=HEADER, repeats_name=[
                   NamePart("day", "file_date", "field.conflict"),
                   NamePart("batch", "batch", "field.doubtful"),
                   NamePart("member", "member_code", "field.doubtful")]),
    FileFormat([RESPONSE], _NAME + r"E(?P<batch>\d+)", "MSE-EQ_DDMMYYYY_CTCLMEMBER.ENN",
               header=RESPONSE_HEADER, open_ended=True,
               echoes=("file_date", "member_code", "record_count", "user_id", "ctcl_id")),
)
# fmt: on
