"""A flow's key: source address, destination address, source port and destination port."""

from ipaddress import ip_address
from typing import NamedTuple


class Endpoint(NamedTuple):
    address: bytes
    port: int

    def __str__(self) -> str:
        if len(self.address) == 4:
            return f"{'.'.join(map(str, self.address))}:{self.port}"
        return f"[{ip_address(self.address)}]:{self.port}"


def endpoints(key: bytes) -> tuple[Endpoint, Endpoint]:
    """The source and the destination."""
    size = len(key) // 2 - 2
    return (
        Endpoint(key[:size], int.from_bytes(key[-4:-2])),
        Endpoint(key[size:-4], int.from_bytes(key[-2:])),
    )


def flow_key(source: Endpoint, destination: Endpoint) -> bytes:
    return source.address + destination.address + source.port.to_bytes(2) + destination.port.to_bytes(2)


def reversed_key(key: bytes) -> bytes:
    size = len(key) // 2 - 2
    return key[size:-4] + key[:size] + key[-2:] + key[-4:-2]
