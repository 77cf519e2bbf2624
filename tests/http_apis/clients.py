"""Write the two APIs' requests and replies as a member's program would, without exwire's tables."""

import base64
import gzip
import hashlib
import json
from urllib.parse import quote

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from exwire._synthetic.wire import Wire

KEY = "invented key"
PASSWORD = "b1d&Secret"
ENCRYPTED_PASSWORD = base64.b64encode(bytes(range(100, 132))).decode()
TOKEN = "inventedToken0042"

BID = {
    "TRANSACTIONNO": "6002", "SYMBOL": "SAMPLEIPO", "APPLICATIONNO": "7700015", "CATEGORY": "IND",
    "APPLICATIONNAME": "TRIAL INVESTOR", "DEPOSITORY": "NSDL", "DPID": "IN300999", "CLIENTBENFID": "10000042",
    "QUANTITY": "60", "RATE": "245", "CHEQUERCVD": "Y", "CUTOFF": "0", "CHEQUEAMT": "14700",
    "PANNO": "AAAPZ0004D", "BANKNAME": "9999", "LOCATION": "NASBAL", "ACCNO": "500000001234", "IFSCCODE": "",
    "BANKREFNO": "000771", "ORDERNO": "W15", "BRANCHCODE": "FORT", "BIDID": "0", "ACTIONTIME": "",
    "ACTIONCODE": "N", "ASBANONASBA": "1", "ERRORCODE": "", "MESSAGE": "",
}  # fmt: skip
MODIFICATION = BID | {"TRANSACTIONNO": "6003", "BIDID": "8800001", "ACTIONCODE": "M", "QUANTITY": "120"}
_IN_A_CANCELLATION = "TRANSACTIONNO SYMBOL APPLICATIONNO CATEGORY ORDERNO BRANCHCODE BIDID ACTIONTIME"
CANCELLATION = {tag: MODIFICATION[tag] for tag in _IN_A_CANCELLATION.split()}
CANCELLATION |= {"TRANSACTIONNO": "6004", "ACTIONCODE": "D", "ERRORCODE": "", "MESSAGE": ""}

USER = {"memberCode": "20456", "loginId": "backoffice"}
LOGIN = USER | {"password": ENCRYPTED_PASSWORD}
WEEK = {"memberPan": "AAACZ0005E", "lastWeekDay": "10-04-2021", "weekDay": "05-04-2021", "versionNo": 1.0}
HOLDING = {
    "recId": "R1", "dmat": "IN30099910000042", "accountType": "CLNT UNPAID", "ucc": "K1001",
    "clientName": "TRIAL INVESTOR", "pan": "AAAPZ0004D", "isin": "INE000X01014", "securityType": "EQ",
    "totalPldgQty": 0.1, "freeBalQty": 0.2, "totalQty": 0.3, "action": "A",
}  # fmt: skip
NIL = {"recId": "R1", "ucc": "K1001", "cpan": "AAAPZ0004D"}
SUCCESS = {"status": "success", "code": ["601"]}


def request(path, body, headers=(), method="POST"):
    return _message(f"{method} {path} HTTP/1.1", {"Host": "exchange.example", **dict(headers)}, body)


def response(body, status="200 OK", headers=()):
    return _message(f"HTTP/1.1 {status}", dict(headers), body)


def _message(start, headers, body):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    if headers.get("Transfer-Encoding"):
        chunks = [body[start : start + 100] for start in range(0, len(body), 100)]
        body = b"".join(b"%x\r\n%s\r\n" % (len(chunk), chunk) for chunk in [*chunks, b""])
    else:
        headers = {"Content-Length": len(body), **headers}
    lines = [start, *(f"{name}: {value}" for name, value in headers.items() if value is not None)]
    return "\r\n".join([*lines, "", ""]).encode() + body


def talk(*messages, wire=None, close=True):
    """The segments of one connection. A number is seconds of silence."""
    wire = wire or Wire()
    for each in messages:
        if isinstance(each, bytes):
            wire.send("exchange" if each.startswith(b"HTTP/") else "client", each)
        else:
            wire.wait(each)
    if close:
        wire.close()
    return wire.segments


def md5(*texts):
    return hashlib.md5("".join(texts).encode()).hexdigest()


def xml(order, **attributes):
    checksum = md5("2045", "BIDDESK", *(order[tag] for tag in BID if tag in order))
    attributes = {
        "ORDERCOUNT": "1", "PASSWORD": PASSWORD, "CHECKSUM": checksum, "MEMBERCODE": "2045",
        "LOGINID": "BIDDESK", **attributes,
    }  # fmt: skip
    start = " ".join(f"{name}='{value}'" for name, value in attributes.items() if value is not None)
    elements = "".join(f"<{tag}>{text}</{tag}>\n" for tag, text in order.items())
    text = "<?xml version='1.0' encoding='utf-8'?>\n"
    text += f"<ORDERINFO {start}>\n<ORDER>\n{elements}</ORDER>\n</ORDERINFO>"
    return text.replace("&", "&amp;").encode()


def encrypted(text, key=KEY, iv=None):
    key = key.encode()[:16].ljust(16, b"\0")
    padding = 16 - len(text) % 16
    encryptor = Cipher(algorithms.AES(key), modes.CBC(iv or key)).encryptor()
    return base64.b64encode(encryptor.update(text + bytes([padding]) * padding) + encryptor.finalize())


def form(value):
    return request("/bids", b"OReq=" + value, {"Content-Type": "application/x-www-form-urlencoded"})


def bid(text, **options):
    return form(quote(encrypted(text, **options), safe="").encode())


def confirmation(order, **changes):
    result = {"BIDID": "8800001", "ACTIONTIME": "05-04-2021 10:00:01", "ERRORCODE": "0", "MESSAGE": "SUCCESS"}
    return xml(order | result | {"TRANSACTIONNO": str(int(order["TRANSACTIONNO"]) + 1000)} | changes)


def bid_reply(order, **changes):
    return response(encrypted(confirmation(order, **changes)))


def api(path, body, *, compress=True, method="POST", **headers):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    usual = {
        "Content-Type": "application/json",
        "Token": TOKEN,
        "Content-Encoding": "gzip" if compress else None,
    }
    headers = usual | {name.replace("_", "-"): value for name, value in headers.items()}
    return request(path, gzip.compress(body, mtime=0) if compress else body, headers, method)


def upload(*records, path="/tradingHoldingUpload", week=(), **options):
    return api(path, WEEK | dict(week) | {"holdingData": list(records)}, **options)


def upload_reply(*results):
    """Each result is a record's id and its codes."""
    records = [
        {"recId": name, "status": "error" if codes else "success", "code": [*map(str, codes or [601])]}
        for name, *codes in results
    ]
    refused = sum(each["status"] == "error" for each in records)
    status, code = (
        ("success", 601) if not refused else ("partial", 603) if refused < len(records) else ("error", 604)
    )
    return response(
        WEEK | {"holdingData": records, "hdrStatus": status, "hdrCode": [str(code)], "ackId": "A1"}
    )


def refusal(code, status="200 OK"):
    return response({"status": "error", "code": [str(code)]}, status)


LOGGED_IN = (api("/login", LOGIN, compress=False, Token=None), response(USER | {"token": TOKEN} | SUCCESS))
ACCEPTED = upload_reply(["R1"])
