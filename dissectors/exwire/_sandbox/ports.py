"""Where each sandbox listens unless told otherwise. No exchange's document names a port."""

PORTS = {"nnf": 9601, "iml": 9602, "ibbs": 9603}
