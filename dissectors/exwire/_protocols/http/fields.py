"""What the head of an HTTP message says."""

from exwire._description.fields import Field
from exwire._description.text_codecs import Column
from exwire._protocols.lines.columns import count, text

#: The size of a row whose length no document bounds.
ANY_LENGTH = 0

METHOD = text("http_method", ANY_LENGTH)
PATH = text("http_path", ANY_LENGTH, "Without the query")
STATUS = count("http_status", ANY_LENGTH)
CONTENT_TYPE = text("content_type", ANY_LENGTH)
CONTENT_ENCODING = text("content_encoding", ANY_LENGTH)
TOKEN = Field("token", ANY_LENGTH, Column(), "From the reply to the login", privacy="sensitive")

REQUEST_HEAD = (METHOD, PATH, CONTENT_TYPE, CONTENT_ENCODING)
RESPONSE_HEAD = (STATUS, CONTENT_TYPE, CONTENT_ENCODING)
