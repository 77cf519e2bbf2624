"""Say what is wrong with a frame, and name the mistake that reproduces its bytes."""

from exwire._analysis.finding import Finding, against_sender
from exwire._analysis.message import Message
from exwire._description.rules import RULES
from exwire._protocols.nnf.frames import CHECKSUM, SEQUENCE, md5, short_at
from exwire._protocols.nnf.header import LONGEST_FRAME, PREFIX_SIZE
from exwire._protocols.nnf.measuring import HEX_PREFIX_SIZE, Extent
from exwire._wording import counted, joined


def frame_fault(
    rule_name: str,
    message: Message,
    field: str,
    text: str,
    cause: str | None,
    expected: object,
    found: object,
) -> Finding:
    rule = RULES[rule_name]
    finding = against_sender(rule, message, f"{text} {rule.cause(cause).about}" if cause else text, field)
    finding.cause, finding.expected, finding.found = cause, str(expected), str(found)
    return finding


def checksum_fault(message: Message, extent: Extent, previous: bytes) -> Finding:
    """`previous` is the sender's last frame."""
    frame = message.data
    sent, right = frame[CHECKSUM.start : extent.prefix], md5(frame[extent.prefix :])
    zeroed = frame[: CHECKSUM.start] + bytes(len(sent)) + frame[extent.prefix :]
    mistakes = {
        bytes(len(sent)): "all-zero",
        md5(zeroed): "covers-whole-frame",
        right.hex()[: len(sent)].encode(): "hex-text",
        right.hex()[: len(sent)].upper().encode(): "hex-text",
    }
    if previous:
        mistakes[md5(previous[PREFIX_SIZE:])] = "previous-message"
    text = f"The checksum is {sent[:16].hex()}, but the message's MD5 is {right.hex()}."
    finding = frame_fault(
        "nnf.checksum", message, "checksum", text, mistakes.get(sent), right.hex(), sent.hex()
    )
    if extent.prefix == HEX_PREFIX_SIZE and finding.cause != "hex-text":
        finding.text = "The checksum is 32 hexadecimal digits, where 16 raw bytes belong."
    return finding


def length_fault(message: Message, extent: Extent) -> Finding | None:
    stated, size = short_at(message.data, 0), extent.size
    cause = "too-long" if stated > LONGEST_FRAME else None
    if extent.prefix == 0:
        finding = frame_fault(
            "nnf.length",
            message,
            "length",
            "The message has no frame around it.",
            None,
            size + PREFIX_SIZE,
            stated,
        )
        finding.advice = "Put the length, the sequence number and the MD5 before every message."
        return finding
    if extent.evidence == "none":
        expected = f"from {message.layout.size} to {LONGEST_FRAME}"
        text = f"The length is {stated}, and the bytes after it are no NNF message."
        return frame_fault("nnf.length", message, "length", text, cause, expected, stated)
    if stated == size:
        text = f"The frame is {size} bytes."
        return (
            frame_fault("nnf.length", message, "length", text, cause, f"at most {LONGEST_FRAME}", stated)
            if cause
            else None
        )
    if stated + PREFIX_SIZE == size:
        cause = "excludes-prefix"
    text = f"The length is {stated}, but the frame is {size} bytes."
    return frame_fault("nnf.length", message, "length", text, cause, size, stated)


def unfinished_fault(message: Message) -> Finding:
    stated, size = short_at(message.data, 0), len(message.data)
    text = f"The length is {stated}, but the {message.sender} sent {counted(size, 'byte')} and no more."
    return frame_fault(
        "nnf.length", message, "length", text, "too-long" if stated > LONGEST_FRAME else None, size, stated
    )


def byte_order_fault(message: Message, swapped: list[str]) -> Finding:
    """`swapped` names the fields that are right only when reversed."""
    raw = message.data[message.layout[swapped[0]].span]
    text = f"The {joined(swapped)} {'is' if len(swapped) == 1 else 'are'} little-endian."
    return frame_fault("nnf.byte-order", message, swapped[0], text, None, raw[::-1].hex(" "), raw.hex(" "))


def sequence_of(frame: bytes) -> int:
    return int.from_bytes(frame[SEQUENCE])
