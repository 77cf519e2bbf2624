import pytest
from scapy.config import conf
from scapy.layers.inet import TCP, UDP

from live.rig import start  # noqa: F401


@pytest.fixture(autouse=True)
def _strict_scapy(monkeypatch):
    """A dissector's error is raised, and no test's bindings outlive it."""
    monkeypatch.setattr(conf, "debug_dissector", True)
    monkeypatch.setitem(conf.contribs, "exwire", {"reveal": False})
    for layer in (TCP, UDP):
        monkeypatch.setattr(layer, "payload_guess", list(layer.payload_guess))
