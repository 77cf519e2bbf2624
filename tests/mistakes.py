"""The ways in which a sender gets an NNF frame wrong, each with its rule and cause."""

from exwire._protocols.nnf.frames import framed, md5


def with_digest(frame, digest):
    return frame[:6] + digest + frame[22:]


def with_length(frame, length):
    return length.to_bytes(2) + frame[2:]


def swapped(frame, *offsets, size=2):
    data = bytearray(frame)
    for offset in offsets:
        data[offset : offset + size] = data[offset : offset + size][::-1]
    return bytes(data)


def little_endian_message(frame):
    return frame[:6] + framed(swapped(frame, 30, 58)[22:], 0)[6:]


def resized(frame, size):
    message = frame[22:].ljust(size)[:size]
    return framed(message[:36] + size.to_bytes(2) + message[38:], int.from_bytes(frame[2:6]))


def hex_digest(frame):
    return with_length(with_digest(frame, md5(frame[22:]).hex().encode()), len(frame) + 16)


MISTAKES = {
    "whole frame": (
        lambda f: with_digest(f, md5(with_digest(f, bytes(16)))),
        "nnf.checksum",
        "covers-whole-frame",
    ),
    "hex, cut": (lambda f: with_digest(f, md5(f[22:]).hex()[:16].encode()), "nnf.checksum", "hex-text"),
    "hex, upper": (
        lambda f: with_digest(f, md5(f[22:]).hex()[:16].upper().encode()),
        "nnf.checksum",
        "hex-text",
    ),
    "hex, whole": (hex_digest, "nnf.checksum", "hex-text"),
    "zeros": (lambda f: with_digest(f, bytes(16)), "nnf.checksum", "all-zero"),
    "any other digest": (lambda f: with_digest(f, md5(b"other")), "nnf.checksum", None),
    "length without prefix": (lambda f: with_length(f, len(f) - 22), "nnf.length", "excludes-prefix"),
    "length without itself": (lambda f: with_length(f, len(f) - 2), "nnf.length", None),
    "length too great": (lambda f: with_length(f, len(f) + 9), "nnf.length", None),
    "length over the limit": (lambda f: with_length(f, 2000), "nnf.length", "too-long"),
    "frame over the limit": (lambda f: resized(f, 1400), "nnf.length", "too-long"),
    "length zero": (lambda f: with_length(f, 0), "nnf.length", None),
    "no frame at all": (lambda f: f[22:], "nnf.length", None),
    "little-endian length": (lambda f: swapped(f, 0), "nnf.byte-order", None),
    "little-endian sequence": (lambda f: swapped(f, 2, size=4), "nnf.byte-order", None),
    "little-endian message": (little_endian_message, "nnf.byte-order", None),
    "all little-endian": (
        lambda f: swapped(swapped(little_endian_message(f), 0), 2, size=4),
        "nnf.byte-order",
        None,
    ),
    "wrong size": (lambda f: resized(f, len(f) - 20), "message.size", None),
    "shorter than a header": (lambda f: framed(f[22:40], int.from_bytes(f[2:6])), "message.size", None),
}
