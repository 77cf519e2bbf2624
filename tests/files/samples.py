"""The sample files, and ways to change them."""

import exwire
from support import SAMPLES

FOLDER = SAMPLES / "files"
TRADE, ORDER = "MSE-EQ_05042021TRD.TXT", "MSE-EQ_05042021ORD.TXT"
STATISTICS, COMBINATION = "MSE-EQ_0504-0-MS.txt", "MSE-EQ_05042021SPREADCOMBORD.txt"
BLOCK, BULK = "MSE-EQ_BLOCKDEAL_05042021_20456.csv", "MSE-EQ_BULK_05042021_20456.csv"
UCC, CTCL, RESPONSE = (f"MSE-EQ_05042021_{end}" for end in ("UCC20456.EI", "CTCL20456.M01", "CTCL20456.E01"))
DEBARRED, PAN = "MSE-EQ_20210405_DUCC_20456_1.csv", "MSE-EQ__PANvfn_20456_20210405.csv"
LOTS = "05042021MKTLOTQTYUPLD.xls"
MASTERS = SECURITY, CATEGORY, SIP = "security.txt", "category.txt", "sip.txt"
TEXT_FILES = (
    TRADE,
    ORDER,
    STATISTICS,
    COMBINATION,
    BLOCK,
    BULK,
    UCC,
    CTCL,
    RESPONSE,
    DEBARRED,
    PAN,
    *MASTERS,
)


def text_of(name):
    return (FOLDER / name).read_text()


def separator_of(name):
    return "|" if name in MASTERS else ","


def changed(name, line, column, value):
    """Lines and columns count from 1."""
    rows = [row.split(separator_of(name)) for row in text_of(name).splitlines()]
    rows[line - 1][column - 1] = value
    return "".join(separator_of(name).join(row) + "\n" for row in rows)


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def reading(path):
    """All that a user learns of a file."""
    records = list(exwire.analyse(path, reveal=True))
    messages = [(each.name, each.fields) for each in records if isinstance(each, exwire.Message)]
    return messages, [each.text for each in records if isinstance(each, exwire.Finding)]
