"""The protocols. A new one is a package here and an entry in each list."""

from collections.abc import Iterator, Mapping
from importlib import import_module

from exwire._description.protocol import Protocol
from exwire._protocols import ibbs, iml, nnf

#: Those whose fields have fixed places in the bytes on the wire.
WIRE_PROTOCOLS = {protocol.name: protocol for protocol in (nnf.NNF, iml.IML, ibbs.IBBS, ibbs.MULTICAST)}
STREAM_PROTOCOLS = {protocol.name: protocol for protocol in (nnf.NNF, iml.IML, ibbs.IBBS)}
SETTINGS = {setting.name: setting for each in WIRE_PROTOCOLS.values() for setting in each.settings}
#: Most runs meet none of these, so each is imported only when it is asked for.
_FORM_PROTOCOLS = {
    "ibbs-http": ("ibbs_http", "IBBS_HTTP"),
    "mse-api": ("mse_api.description", "MSE_API"),
    "mse-file": ("mse_files", "MSE_FILES"),
    "nnf-file": ("nnf_files", "NNF_FILES"),
}


class _Protocols(Mapping[str, Protocol]):
    def __getitem__(self, name: str) -> Protocol:
        if name in WIRE_PROTOCOLS:
            return WIRE_PROTOCOLS[name]
        module, attribute = _FORM_PROTOCOLS[name]
        protocol: Protocol = getattr(import_module(f"{__name__}.{module}"), attribute)
        return protocol

    def __iter__(self) -> Iterator[str]:
        return iter([*WIRE_PROTOCOLS, *_FORM_PROTOCOLS])

    def __len__(self) -> int:
        return len(WIRE_PROTOCOLS) + len(_FORM_PROTOCOLS)


PROTOCOLS: Mapping[str, Protocol] = _Protocols()
