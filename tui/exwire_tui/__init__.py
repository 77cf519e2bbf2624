"""All that a person sees of exwire in a terminal. Nothing here is for programs to import."""


def scapy_ext(_extension: object) -> None:
    """scapy wants this of every package of an extension. The layers are in `exwire.scapy`."""
