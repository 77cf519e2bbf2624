"""Changes that need no atheris, and that reach what its small steps seldom do: lengths and repeats."""

from random import Random

_TOKENS = (
    b"\0", b"\xff", b" ", b"\n", b"\r\n", b"0", b"9", b"-", b".", b"e9", b'"', b"'", b",", b"|", b";", b"\\",
    b"[", b"{", b"(", b"<", b"&", b"%", b"~#~", b"\x1b[2J", "\u0661\xe9\u202e".encode(), b"\\ud800", b"null",
)  # fmt: skip


def mutated(data: bytes, random: Random, longest: int = 6000) -> bytes:
    """`longest` bounds a repeat. Python refuses to convert more than 4,300 digits."""
    for _ in range(random.choice((1, 1, 2, 4))):
        start = random.randrange(len(data) + 1)
        end = start + random.choice((1, 1, 2, 4, random.randrange(1, 40), random.randrange(1, 400)))
        piece = random.choice((data[start:end] or b" ", random.choice(_TOKENS)))
        new = random.choice((
            b"",
            random.randbytes(end - start),
            (piece * (end - start))[: end - start],
            piece + data[start:end],
            piece * (random.choice((20, longest)) // len(piece)) + data[start:end],
        ))  # fmt: skip
        data = data[:start] + new + data[end:]
    return data
