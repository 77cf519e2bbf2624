from live.rig import start  # noqa: F401
