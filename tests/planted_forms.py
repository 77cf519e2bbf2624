"""HTTP, FTP and files, sound and broken, with private values planted in them."""

import json

from files import samples as s
from files.test_ftp import transfer
from http_apis import clients as c
from planted import ESCAPES

PRIVATE = (
    c.PASSWORD, c.PASSWORD.replace("&", "&amp;"), c.ENCRYPTED_PASSWORD, c.TOKEN[5:], c.KEY[5:],
    "ftp#Passw0rd", "AAAPZ0004D", "AAAPZ0001A", "AAAPZ0002B", "AAACZ0005E", "0001234",
    "10000042", "desk@example",
)  # fmt: skip
#: XML cannot hold an escape, but it can hold the control characters from 0x80.
_IN_XML = "\x9b2J\x85[b]]"
_HOLDING = c.HOLDING | {"clientName": ESCAPES, "isin": ESCAPES, "recId": ESCAPES, ESCAPES: 1}
_UPLOAD = json.dumps(c.WEEK | {"holdingData": [_HOLDING]}).encode()
_BID = c.xml(c.BID | {"SYMBOL": _IN_XML, "PANNO": c.BID["PANNO"] + "X"}, LOGINID=_IN_XML)
_CTCL = s.changed(s.CTCL, 2, 30, ESCAPES)


def _ftp(content):
    login = f"USER {ESCAPES}", "331 Go on", "PASS ftp#Passw0rd", f"530 ftp#Passw0rd {ESCAPES}"
    return [each for part in transfer(content.encode(), f"STOR {s.CTCL}", before=login) for each in part]


CAPTURES = {
    "bid": lambda: c.talk(c.bid(_BID), c.bid_reply(c.BID, ERRORCODE="1", MESSAGE=c.PASSWORD + _IN_XML)),
    "bid in the clear": lambda: c.talk(c.form(_BID), c.response(ESCAPES.encode(), "500 \x9b")),
    "bid that is no XML": lambda: c.talk(c.bid(_BID.replace(b"' CHECKSUM", ESCAPES.encode()))),
    "bid with an open tag": lambda: c.talk(c.bid(_BID.replace(b"</PANNO>", b""))),
    "upload": lambda: c.talk(*c.LOGGED_IN, c.upload(_HOLDING), c.upload_reply([ESCAPES, 906])),
    "upload that is no JSON": lambda: c.talk(c.api("/upload_holding", _UPLOAD.replace(b'"pan":', b"\x1b"))),
    "login": lambda: c.talk(
        c.api(f"/\x9b/login?{c.TOKEN}", c.LOGIN | {"loginId": ESCAPES}, Content_Type="\x9b2J"),
        c.response({"status": ESCAPES, "code": ["701", ESCAPES], "token": c.TOKEN}),
    ),
    "ftp": lambda: _ftp(_CTCL),
    "ftp with a column too many": lambda: _ftp(_CTCL.replace(",FORT,", ",FORT,,")),
}
FILES = {
    "upload.json": _UPLOAD,
    "login.json": json.dumps(c.LOGIN | {"memberCode": ESCAPES}).encode()[:-1],
    s.CTCL: _CTCL,
    s.CTCL.replace("M01", "M02"): _CTCL.replace(",FORT,", ",").replace(",7,", ",,7,"),
    s.CTCL.replace("M01", "M03"): _CTCL.replace(",FORT,", ","),
    s.DEBARRED: s.text_of(s.DEBARRED).replace("Inactive", ESCAPES).replace("SAMPLE TRADER", "=1+1"),
    s.SECURITY: s.changed(s.SECURITY, 2, 2, ESCAPES),
}
