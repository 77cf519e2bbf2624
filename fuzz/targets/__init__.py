"""Each module has `seeds` and `run`."""
