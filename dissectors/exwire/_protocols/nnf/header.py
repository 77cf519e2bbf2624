"""NNF's data types, the frame's prefix, and the header that every message has."""

from exwire._description.binary_codecs import Chars, Double, Integer, Opaque, Reserved, Time1980
from exwire._description.fields import NO_LABELS, Bit, Field, Labels, Privacy

CHARS, SIGNED, UNSIGNED, OPAQUE = Chars(), Integer(), Integer(signed=False), Opaque()
_AMOUNT, _WHOLE, _SECONDS, _RESERVED = Double(), Double(whole=True), Time1980(), Reserved()


def chars(
    name: str, size: int, about: str = "", labels: Labels = NO_LABELS, privacy: Privacy = "public"
) -> Field:
    return Field(name, size, CHARS, about, labels, privacy)


def short(name: str, about: str = "", labels: Labels = NO_LABELS) -> Field:
    return Field(name, 2, SIGNED, about, labels)


def identifier(name: str, about: str = "") -> Field:
    """A SHORT that is never negative, so its top bit is read as part of the number."""
    return Field(name, 2, UNSIGNED, about)


def long(name: str, about: str = "", places: int = 0) -> Field:
    return Field(name, 4, Integer(places=places) if places else SIGNED, about)


def double(name: str, about: str = "") -> Field:
    return Field(name, 8, _AMOUNT, about)


def whole(name: str, about: str = "") -> Field:
    return Field(name, 8, _WHOLE, about)


def time(name: str, about: str = "") -> Field:
    return Field(name, 4, _SECONDS, about)


def flags(name: str, *bits: Bit) -> Field:
    return Field(name, 2, UNSIGNED, bits=bits)


def reserved(size: int) -> Field:
    return Field("reserved", size, _RESERVED, filler=True)


def filler(size: int) -> Field:
    """Bytes that the document says nothing of, and that are therefore not judged."""
    return Field("filler", size, OPAQUE, filler=True)


PAD = filler(1)
YES_NO = {"Y": "yes", "N": "no"}

PREFIX = (
    identifier("length", "The whole frame, this prefix included"),
    Field("sequence", 4, UNSIGNED, "Counts the sender's frames on this connection, from 1"),
    Field("checksum", 16, OPAQUE, "MD5 of the message"),
)
MESSAGE_HEADER = (
    identifier("header_user_id", "Reserved; zero or the user's id"),
    time("log_time", "When the exchange sent it"),
    chars("alpha_char", 2, "The first two characters of the symbol"),
    identifier("code", "Transaction code"),
    short("error_code", "Zero unless the exchange refuses"),
    Field("timestamp", 8, OPAQUE, "For the exchange's own use"),
    Field("timestamp_1", 8, Time1980(65536), "When the exchange received the request"),
    Field("timestamp_2", 8, OPAQUE, "Always zero"),
    identifier("message_length", "The message with its header, without the frame's prefix"),
)
HEADER = (*PREFIX, *MESSAGE_HEADER)
INNER_HEADER = tuple(row._replace(name=f"inner_{row.name}") for row in MESSAGE_HEADER)

PREFIX_SIZE = sum(row.size for row in PREFIX)
HEADER_SIZE = sum(row.size for row in HEADER)
LONGEST_FRAME = 1304

SECURITY = (
    chars("symbol", 10, "The scheme"),
    chars(
        "series",
        2,
        "The scheme's option",
        {"GR": "growth", "DP": "dividend payout", "DR": "dividend reinvestment"},
    ),
)
USER_TYPE = short("user_type", labels={0: "dealer", 4: "corporate manager", 5: "branch manager"})
BRANCH = identifier("branch_id")
TRADER = identifier("trader_id", "The user who signed on")
BROKER = chars("broker_id", 5, "The trading member")
CATEGORY = chars("category_code", 5)
USER_INFO = whole("nnf_user_info", "PIN code, branch, terminal, program, vendor and a 0: 15 digits")


def frame_size(*message_sizes: int) -> tuple[int, ...]:
    """The document counts a message without the frame's prefix."""
    return tuple(size + PREFIX_SIZE for size in message_sizes)
