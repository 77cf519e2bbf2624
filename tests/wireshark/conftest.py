import pytest


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keep the developer's own plugins and preferences out of tshark, and ours out of their folders."""
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("XDG_CONFIG_HOME", "WIRESHARK_CONFIG_DIR"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path
