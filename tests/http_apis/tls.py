"""Real TLS from Python's `ssl`, with a certificate made on the spot."""

import datetime as dt
import ssl
import tempfile
from contextlib import suppress
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from exwire._synthetic.wire import Wire


def contexts(keylog, version):
    """The client's and the server's."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=exchange.example")
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), 1, dt.datetime(2021, 1, 1), dt.datetime(2041, 1, 1)
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    client, server = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pem").write_bytes(secret + builder.sign(key, hashes.SHA256()).public_bytes(pem))
        server.load_cert_chain(Path(folder, "pem"))
    client.check_hostname, client.verify_mode = False, ssl.CERT_NONE
    client.maximum_version, client.keylog_filename = version, keylog
    for context in (client, server):
        context.set_alpn_protocols(["http/1.1"])
    return client, server


class TlsWire:
    """Stands in for a `Wire`, and encrypts what is sent."""

    def __init__(self, keylog, version=ssl.TLSVersion.TLSv1_3, wire=None):
        self._wire = wire or Wire()
        self.segments, self.wait, self.close = self._wire.segments, self._wire.wait, self._wire.close
        self._ends = {}
        for side, context in zip(("client", "exchange"), contexts(keylog, version), strict=True):
            incoming, outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
            self._ends[side] = context.wrap_bio(incoming, outgoing, side == "exchange"), incoming, outgoing
        for side in ("client", "exchange") * 3:
            with suppress(ssl.SSLWantReadError):
                self._ends[side][0].do_handshake()
            self._carry(side)

    def send(self, side, data):
        self._ends[side][0].write(data)
        self._carry(side)

    def _carry(self, side):
        records = self._ends[side][2].read()
        self._ends["client" if side == "exchange" else "exchange"][1].write(records)
        self._wire.send(side, records)
