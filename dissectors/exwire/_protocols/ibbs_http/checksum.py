"""Verify CHECKSUM, and name the mistake that reproduces a wrong one."""

import hashlib
from collections.abc import Iterator, Sequence

from exwire._analysis.finding import Finding
from exwire._description.rules import RULES
from exwire._protocols.ibbs_http import ATTRIBUTES
from exwire._protocols.ibbs_http.message import BidMessage


def checksum_fault(message: BidMessage) -> Finding | None:
    root, found = message.parsed.root, message.text("checksum")
    attributes = {node.tag: node.text for node in root.attributes} if root else {}
    member, login, password, count = (
        attributes.get(tag, "") for tag in ("MEMBERCODE", "LOGINID", "PASSWORD", "ORDERCOUNT")
    )
    as_written = [node.text for order in message.orders for node in order.children]
    by_schema = [
        node.text
        for order in message.orders
        for tag in message.elements
        for node in order.children
        if node.tag == tag
    ]
    right = list(_digests([member, login, *by_schema]))
    # Elements out of order have had their finding.
    if found in right or found in _digests([member, login, *as_written]):
        return None
    finding = message.wrong("ibbs.checksum", ATTRIBUTES["CHECKSUM"], right[0])
    mistakes: tuple[tuple[str, list[str]], ...] = (
        ("upper-case", [member, login]),
        ("elements-only", []),
        ("login-first", [login, member]),
        ("includes-password", [member, login, password]),
        ("includes-password", [password, member, login]),
        ("includes-password", [count, password, member, login]),
    )
    for cause, start in mistakes:
        if found.lower() in _digests([*start, *by_schema]):
            finding.cause = cause
            finding.text += f" {RULES['ibbs.checksum'].cause(cause).about}"
            break
    return finding


def _digests(texts: Sequence[str]) -> Iterator[str]:
    """The document's VB.NET hashes in the Windows code page, and says nothing of blanks."""
    for text in ("".join(texts), "".join(map(str.strip, texts))):
        for encoding in ("utf-8", "cp1252"):
            yield hashlib.md5(text.encode(encoding, "replace"), usedforsecurity=False).hexdigest()
