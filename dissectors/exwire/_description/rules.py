"""Every rule's name, severity and explanation. Reports, `explain` and the docs read them here."""

from typing import Literal, NamedTuple, TypeAlias

Severity: TypeAlias = Literal["error", "warning", "info"]


class Cause(NamedTuple):
    """A mistake that reproduces the bytes, and what to do about it."""

    name: str
    about: str
    help: str


class Rule(NamedTuple):
    name: str
    severity: Severity
    summary: str
    explanation: str
    help: str
    causes: tuple[Cause, ...] = ()

    def cause(self, name: str) -> Cause:
        return next(cause for cause in self.causes if cause.name == name)


_SWAP = "Write every SHORT, LONG and DOUBLE with its most significant byte first."
_LITTLE_ENDIAN = (Cause("little-endian", "The value is right with its bytes reversed.", _SWAP),)
_COUNT_FROM_ONE = "Number each direction of each connection 1, 2, 3 and so on."

# fmt: off
_FRAME_RULES = (
    Rule("nnf.checksum", "error", "The MD5 is not that of the message.",
         "Bytes 6 to 21 of a frame are the raw MD5 of all that follows them. The exchange closes "
         "the connection on a wrong one, and gives no reason.",
         "Hash the finished message, without the 22-byte prefix, and send the 16 raw bytes.", (
             Cause("covers-whole-frame", "The MD5 was taken over the whole frame.",
                   "Hash the message alone: leave out the length, sequence and checksum fields."),
             Cause("hex-text", "The MD5 was sent as hexadecimal text.",
                   "Send the 16 raw bytes of the digest, not its hexadecimal spelling."),
             Cause("all-zero", "The MD5 was left as zeros.",
                   "Compute the MD5 of the message and put it in the checksum field."),
             Cause("previous-message", "The MD5 is that of the sender's previous message.",
                   "Compute the MD5 again for each message, after its last change."))),
    Rule("nnf.sequence", "error", "The sequence number is not the previous one plus one.",
         "Each side numbers its own frames from 1 on every connection, and starts again at 1 after "
         "the largest 32-bit number. The exchange closes the connection on any other number.",
         _COUNT_FROM_ONE, (
             Cause("skipped", "The sequence number skips ahead.",
                   "Take a number only for a frame that is really written to the socket."),
             Cause("repeated", "The sequence number was used before.",
                   "Advance the counter for every frame, also when a request is sent again."),
             Cause("starts-at-zero", "The numbering starts at 0.", "Number the first frame 1."),
             Cause("not-reset", "The numbering continues that of an earlier connection.",
                   "Set the counter back to 1 on every new connection."),
             Cause("shared-counter", "The numbering counts both directions as one.",
                   "Keep one counter for frames sent and another for frames received."))),
    Rule("nnf.length", "error", "The frame's length is impossible or wrong.",
         "The first two bytes count the whole frame: 22 bytes of prefix and the message, at most "
         "1304 in all. The receiver finds the next frame by them.",
         "Send the size of the message plus 22, big-endian.", (
             Cause("excludes-prefix", "The length leaves out the 22-byte prefix.",
                   "Add the 22 bytes of length, sequence and checksum to the length."),
             Cause("too-long", "The length is over the limit of 1304.",
                   "Send one message a frame, and its size plus 22 as the length."))),
    Rule("nnf.byte-order", "error", "The bytes make sense only as little-endian.",
         "NNF is big-endian throughout. A structure copied straight from the memory of an x86 or "
         "ARM machine is not.", _SWAP),
    Rule("nnf.invitation", "error", "A request was sent with no invitation left.",
         "The exchange grants requests in invitations (15000). Their counts add up, and every "
         "message from the client uses one, the sign-on too.",
         "Count the invitations, and queue requests while none is left."),
    Rule("nnf.other-segment", "info", "This is NNF of another NSE segment.",
         "The equity and derivative segments frame their messages as MFSS does but lay them out "
         "otherwise. Only length, sequence and MD5 are checked.",
         "If the client was meant for MFSS, build it to the MFSS document."),
)

_MESSAGE_RULES = (
    Rule("message.size", "error", "The message is not the size of its layout.",
         "Every message has a fixed size. Past a field of the wrong width nothing can be read "
         "reliably, so the message's values are not judged.",
         "Compare the field widths with `exwire explain PROTOCOL CODE`.", (
             Cause("older-revision", "The size is that of an earlier revision of the document.",
                   "The sender is probably built to an older document: add the newer fields."),
             Cause("trimmed", "The trailing blanks were removed.",
                   "Do not strip the line: pad every field, the last ones too, to its width."),
             Cause("multibyte-text", "The line was padded by characters but sent as UTF-8.",
                   "Send ASCII alone, and count widths in bytes."))),
    Rule("message.unknown", "error", "The document has no such transaction code.",
         "The message does not carry a code that this protocol defines, so nothing in it can be "
         "read.", "Check the code against `exwire explain PROTOCOL`."),
    Rule("message.direction", "error", "The message was sent by the wrong side.",
         "Each code belongs to the client or to the exchange.",
         "Use the request's code, not that of its reply."),
    Rule("message.terminator", "error", "The line has no newline.",
         "IML and iBBS read up to a newline. Without one the receiver goes on waiting, or joins the "
         "message to the next.", "End every message with LF or CRLF."),
    Rule("message.syntax", "error", "The HTTP, XML or JSON cannot be parsed.",
         "Nothing after the fault can be read, so the values there are not judged.",
         "Write the message with an HTTP, XML or JSON library, not by joining strings."),
    Rule("message.unreadable", "warning", "A body, file or line was not checked.",
         "It is past one of exwire's limits, or is of no kind that the document describes. "
         "Whatever follows it is still checked.",
         "Split what is too large, and look for what made it so."),
)

_IBBS_HTTP_RULES = (
    Rule("ibbs.checksum", "error", "The MD5 of an order sent over HTTP is wrong.",
         "CHECKSUM is the MD5, in lower-case hexadecimal, of MEMBERCODE, LOGINID and the text of each "
         "element in the schema's order, with nothing between them.",
         "Hash the member code, the login and every element, after the last change to any of them.", (
             Cause("upper-case", "The MD5 is in upper case.", "Spell the digest in lower case."),
             Cause("includes-password", "The MD5 covers the password too.",
                   "Leave PASSWORD and ORDERCOUNT out of the hash."),
             Cause("elements-only", "The MD5 leaves out the member code and the login.",
                   "Put MEMBERCODE and LOGINID before the elements."),
             Cause("login-first", "The MD5 has the login before the member code.",
                   "Put MEMBERCODE first, then LOGINID."))),
    Rule("ibbs.encoding", "error", "OReq is not encrypted and encoded as the exchange expects.",
         "OReq is the XML, encrypted with AES-128-CBC whose IV is the key, then in Base64, then "
         "URL-encoded.", "Encrypt the XML, encode it in Base64, and URL-encode that once.", (
             Cause("not-url-encoded", "The Base64 was not URL-encoded.",
                   "URL-encode the Base64: a server reads each + in a form as a blank."),
             Cause("encoded-twice", "The Base64 was URL-encoded twice.",
                   "Give the HTTP library the plain Base64: it encodes the form itself."),
             Cause("not-encrypted", "The XML was sent without encryption.",
                   "Encrypt the XML, and change the password, which went out in the clear."),
             Cause("wrong-iv", "The IV is not the key.", "Use the 16 bytes of the key as the IV too."),
             Cause("other-key", "The key is not that of the rest of the session.",
                   "Use the exchange's key as UTF-8, cut or padded with zeros to 16 bytes."))),
)

_FILE_RULES = (
    Rule("file.form", "error", "A file is not laid out as the exchange reads and writes it.",
         "This is reported once, and the records are then checked as if it had been mended.",
         "Use the file as it was made, without saving it from a spreadsheet.", (
             Cause("title-row", "The file begins with a title row.", "Remove the title row."),
             Cause("separator", "The columns are parted by the wrong character.",
                   "Save the file with the format's own separator. A spreadsheet takes its separator "
                   "from the regional settings."),
             Cause("no-header", "The header record is missing.", "Put the header record on the first line."),
             Cause("workbook", "The file was saved as a workbook.", "Save the file as delimited text."),
             Cause("text", "The file was saved as text.", "Save the file as an Excel workbook."))),
    Rule("file.name", "error", "A file's name has an impossible date or batch number.",
         "A name that follows the exchange's convention is judged by it. Under any other name, a "
         "file is known by its columns and the name is not judged.", "Correct the file's name."),
    Rule("file.titles", "warning", "A file lacks the column titles that its format has.",
         "A program that skips the first line would lose a record.", "Fetch the file again."),
)

_FIX_FIELD = "`exwire explain PROTOCOL CODE` lists the rules for each field."
_FIELD_RULES = (
    Rule("field.missing", "error", "A mandatory field is empty.",
         "The document requires this field, always or in this kind of request.",
         "Fill the field in."),
    Rule("field.unexpected", "error", "A field that must be empty or zero is not.",
         "The document wants this field blank or zero, always or in this kind of request.",
         "Clear the field. A buffer that is reused, or copied from a reply, keeps old values."),
    Rule("field.reserved", "error", "Reserved bytes or bits are set.",
         "Reserved fields are sent as NULs.", "Zero the whole structure before filling it in."),
    Rule("field.value", "error", "A value is not one that the document allows.",
         "The field has a list or a range of values, which may depend on other fields.",
         _FIX_FIELD, _LITTLE_ENDIAN),
    Rule("field.format", "error", "A value does not have the form of its field.",
         "The field holds digits, a number or an identifier of a fixed form.",
         _FIX_FIELD, _LITTLE_ENDIAN),
    Rule("field.range", "error", "An amount or quantity is out of range.",
         "Amounts are whole, not negative, and below the document's ceiling. Where the unit is not "
         "set, the rule fires only if it is broken in rupees and in paise alike.",
         "Correct the amount. `--set nnf.amount-unit=rupees|paise` fixes the unit.", _LITTLE_ENDIAN),
    Rule("field.date", "error", "A date or time is malformed or does not exist.",
         "Each date field has one form, and the day must be in the calendar.", _FIX_FIELD),
    Rule("field.conflict", "error", "Two fields contradict each other.",
         "The fields are alternatives, or must differ.", "Change one of the two fields."),
    Rule("field.case", "error", "Text is not in upper case.",
         "NNF wants all text but passwords in upper case, e-mail addresses included.",
         "Convert the text to upper case before sending."),
    Rule("field.padding", "error", "Text is padded or ended with NUL bytes.",
         "Text is padded with blanks. A C string copied into the field leaves a NUL, and perhaps "
         "old bytes after it.", "Fill the field with blanks, then copy the text without its NUL."),
    Rule("field.ascii", "error", "Text has bytes outside ASCII.",
         "IML and iBBS are fixed-width ASCII.", "Transliterate the text to ASCII."),
    Rule("field.alpha-char", "error", "AlphaChar does not match the symbol.",
         "The header repeats the first two characters of the symbol, and is blank in a message "
         "without one.", "Set AlphaChar whenever the symbol is set."),
    Rule("field.message-length", "error", "The header's MessageLength is not the message's size.",
         "MessageLength counts the 38-byte header and the data, but not the frame's prefix.",
         "Set MessageLength to the size of the structure.", _LITTLE_ENDIAN),
    Rule("field.password", "error", "A password breaks the exchange's policy.",
         "The document sets a length and the kinds of character, and a new password must differ "
         "from the old.", "Choose a password that meets the policy."),
    Rule("field.pan", "error", "A PAN is malformed.",
         "A PAN is five letters, four digits and a letter.", "Correct the investor's PAN."),
    Rule("field.ifsc", "error", "An IFSC is malformed.",
         "An IFSC is four letters, a zero, and six letters or digits.", "Correct the bank's IFSC."),
    Rule("field.mobile", "error", "A mobile number is malformed.",
         "A mobile number is ten digits.", "Send the number without a country code or leading 0."),
    Rule("field.length", "error", "A value or a list is longer than the document allows.",
         "In XML, JSON and delimited files, each field has a greatest length.", _FIX_FIELD),
    Rule("field.order", "error", "The elements of the XML are out of order.",
         "The schema is a sequence, and the checksum follows it.",
         "Write the elements in the order of `exwire explain PROTOCOL CODE`."),
    Rule("field.duplicate", "error", "A record repeats an earlier one.",
         "Two records of an upload agree in everything but, at most, their ids, which the exchange "
         "does not look at.", "Send each holding once."),
    Rule("field.rewritten", "error", "A spreadsheet has rewritten dates or numbers.",
         "On saving, a spreadsheet spells dates in its own way, drops leading zeros and rounds long "
         "numbers. This is reported once for the whole file.",
         "Go back to the original file. To edit it, import every column as text."),
    Rule("field.unprintable", "warning", "Text has bytes that do not print.",
         "The documents do not forbid them, but they are rarely meant.",
         "Remove control characters and accents before sending."),
    Rule("field.doubtful", "warning", "A value is wrong under the likeliest reading only.",
         "The document suggests that this is wrong, but does not settle it.",
         "If the exchange accepts the value, silence this with `--ignore field.doubtful`."),
)

_SESSION_RULES = (
    Rule("session.order", "error", "A request came before a successful logon, or after logoff.",
         "Requests are valid only from the logon's confirmation to the logoff request.",
         "Wait for the logon to be confirmed before sending anything else."),
    Rule("session.download-order", "warning", "The downloads after sign-on are skipped or reordered.",
         "After signing on, an NNF client asks for system information (1600), the local database "
         "(7300) and its messages (7000), in that order.",
         "Send 1600, 7300 and 7000, in that order, before any other request."),
    Rule("session.identity", "error", "A request is not in the name of the user who logged on.",
         "Each request repeats the session token, login, member or user of the logon.",
         "Take these values from the reply to this connection's logon."),
    Rule("session.expired", "error", "A token was used after it had expired.",
         "A token of the MSE Holding API lasts for 60 minutes from the login.",
         "Log in again before the hour is over."),
    Rule("session.stale-order", "error", "A change disagrees with the order's last confirmation.",
         "A modification or cancellation names the order as the exchange last confirmed it. An order "
         "that the capture never saw confirmed is not judged.",
         "Build the request from the order's latest confirmation."),
    Rule("session.master", "error", "An order disagrees with the scheme master.",
         "The scheme and SIP masters downloaded in this session give each scheme's codes, limits and "
         "status. A scheme that was not downloaded is not judged.",
         "Check the order against the downloaded master before sending it."),
    Rule("session.count", "error", "A count differs from the records.",
         "A trailer or header says how many records there are.",
         "Fetch the data again, and report the difference to its sender."),
    Rule("session.rejected", "warning", "The exchange refused a logon or request.",
         "The reply carries an error code. Nobody is blamed unless the request broke a rule.",
         "Look at the request's findings. If it has none, the reason lies in the exchange's records."),
    Rule("session.dropped", "warning", "The exchange ended the connection before any logoff.",
         "NNF answers a bad frame by closing the connection, without a reason. A firewall between "
         "the two can also send a reset in the exchange's name.",
         "Look at the client's last messages. If they conform, ask the exchange for its log."),
    Rule("session.unanswered", "warning", "A request got no reply.",
         "No reply came although the session ended or the capture went on long enough.",
         "The request may still have taken effect: check its state before sending it again."),
)

_CAPTURE_RULES = (
    Rule("capture.gap", "warning", "The capture lacks bytes that were sent.",
         "TCP's numbering shows bytes that no packet in the capture holds. Reading resumes at the "
         "next whole message, and rules that need the missing part stay silent.",
         "Capture again with a larger buffer (`tcpdump -B 65536`) and a filter for both directions."),
    Rule("capture.snaplen", "warning", "Packets were cut short by the capture.",
         "The capture kept only the start of each long packet. Messages in them are not read.",
         "Capture again with `tcpdump -s 0`."),
    Rule("capture.truncated", "warning", "The file ends inside a record, or is damaged.",
         "Everything before the damage was read.",
         "Copy the file again, after the capture has stopped."),
    Rule("capture.dropped", "warning", "Packets were dropped before they could be analysed.",
         "The kernel, the capture program or the tap could not keep up. The sessions' gaps are reported "
         "as such.", "Narrow the capture filter, or record to a file and check that."),
    Rule("capture.link-type", "warning", "Some packets have a link type that exwire cannot read.",
         "Those packets were counted and skipped.", "Capture on the Ethernet interface, or on `any`."),
    Rule("capture.midstream", "info", "The capture starts after the connection did.",
         "Rules that need the start of the session stay silent.",
         "Start the capture before the client connects."),
    Rule("capture.incomplete", "info", "The session or the capture ends inside a message.",
         "The rest of the message may have been on its way, so nobody is blamed.",
         "Let the capture run until the session has ended."),
    Rule("capture.encrypted", "info", "The traffic looks encrypted.",
         "Without the key, the content cannot be checked.",
         "Capture where the traffic is in the clear, or supply the key.", (
             Cause("no-key", "The key was not given.",
                   "Name a file that holds the key with --ibbs-key-file."),
             Cause("wrong-key", "The key does not fit.",
                   "Check that the key file holds the key that the client uses."),
             Cause("no-keylog", "The TLS secrets are missing.",
                   "Run the client with SSLKEYLOGFILE=FILE, capture from before it connects, and give "
                   "--tls-keylog FILE."),
             Cause("no-tshark", "The TLS could not be given to tshark.",
                   "Install tshark, which comes with Wireshark, and put it on the PATH."))),
    Rule("capture.ambiguous", "info", "IML and iBBS cannot be told apart here.",
         "The two protocols have the same heartbeat, and the session holds nothing else.",
         "Name the protocol with `--decode-as PORT=iml` or `--decode-as PORT=ibbs`."),
)

RULES = {
    rule.name: rule
    for family in (_FRAME_RULES, _IBBS_HTTP_RULES, _MESSAGE_RULES, _FILE_RULES, _FIELD_RULES, _SESSION_RULES,
                   _CAPTURE_RULES)
    for rule in family
}
# fmt: on
