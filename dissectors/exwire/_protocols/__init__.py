"""The protocols. A new one is a package here and an entry in each list."""

from exwire._protocols import ibbs, iml, nnf

PROTOCOLS = {protocol.name: protocol for protocol in (nnf.NNF, iml.IML, ibbs.IBBS, ibbs.MULTICAST)}
STREAM_PROTOCOLS = {protocol.name: protocol for protocol in (nnf.NNF, iml.IML, ibbs.IBBS)}
SETTINGS = {setting.name: setting for each in PROTOCOLS.values() for setting in each.settings}
