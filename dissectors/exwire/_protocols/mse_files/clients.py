"""What the exchange tells a member about its clients."""

from exwire._description.checks import optional, pan, require
from exwire._files.formats import RESERVED, FileFormat, NamePart, record
from exwire._forms.values import date, whole
from exwire._protocols.lines.columns import YES_NO, choice, text
from exwire._protocols.mse_files import columns as c

_CLIENT = text("client_code", 15)
_PAN = text("pan", 10, privacy="sensitive")

# fmt: off
UCC_HEADER = record("ucc-header", "UCC header", "5.6", [
    c.MEMBER_CODE,
    c.FILE_DATE,
    whole("record_count", 7, required=True),
])
UCC = record("ucc", "Client without UCC details", "5.6", [
    text("client_code", 10, required=True),
    text("new_client_code", 10),
])

DEBARRED = record("debarred", "Debarred client", "5.10", [
    choice("debarred", 1, YES_NO),
    text("scrip_name", 100),
    text("sebi_order", 200),
    date("sebi_order_date", c.SLASHED),
    text("reason", 32767),
    RESERVED,
    RESERVED,
    text("circular", 200),
    date("circular_date", c.SLASHED),
    _CLIENT,
    text("client_name", 150, privacy="personal"),
    _PAN,
    choice("client_status", 10, {"ACTIVE": "active", "INACTIVE": "inactive"}),
], [require(optional(pan("pan")), rule="field.doubtful")])

# The PAN is not judged: this file reports those that are wrong.
PAN_VERIFICATION = record("pan-verification", "PAN verification", "5.11", [
    date("verification_date", c.SLASHED),
    _CLIENT,
    text("client_name", 140, "As the member gave it", privacy="personal"),
    _PAN,
    text("tax_name", 140, "As the income tax department has it", privacy="personal"),
    text("reason", 255),
])

FORMATS = (
    FileFormat([UCC], rf"MSE-EQ_{c.DAY}_UCC(?P<member>\w+)\.EI", "MSE-EQ_DDMMYYYY_UCCMEMBER.EI",
               header=UCC_HEADER, open_ended=True, repeats_name=[
                   NamePart("day", "file_date", "field.conflict"),
                   NamePart("member", "member_code", "field.doubtful")]),
    FileFormat([DEBARRED], rf"MSE-EQ_{c.ISO_DAY}_DUCC_\w+_(?P<batch>\d+)\.csv",
               "MSE-EQ_YYYYMMDD_DUCC_MEMBER_NN.csv", titles=True),
    FileFormat([PAN_VERIFICATION], rf"MSE-EQ__?PANvfn_\w+_{c.ISO_DAY}\.csv",
               "MSE-EQ__PANvfn_MEMBER_YYYYMMDD.csv", titles=True),
)
# fmt: on
