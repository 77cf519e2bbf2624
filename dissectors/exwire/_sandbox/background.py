"""Run a sandbox beside other work."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from exwire._sandbox.server import Sandbox


@contextmanager
def in_background(sandbox: Sandbox) -> Iterator[Sandbox]:
    thread = threading.Thread(target=lambda: asyncio.run(sandbox.serve()), name="sandbox", daemon=True)
    thread.start()
    try:
        yield sandbox
    finally:
        sandbox.stop()
        thread.join()
