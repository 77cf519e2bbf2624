"""Renew docs/images/view.svg from the sample captures: `make screenshot`."""

import asyncio
import os
import re
from contextlib import closing
from pathlib import Path

from exwire._capture.sources import open_sources
from exwire._options import make_options
from exwire._run import Run
from exwire_tui._view.app import ViewApp
from exwire_tui._view.model.reader import Reader
from exwire_tui._view.model.state import State

ROOT = Path(__file__).resolve().parents[1]
IMAGE = ROOT / "docs" / "images" / "view.svg"
CAPTURES = ("nnf-rejected.pcap", "iml-faulty.pcap", "nnf-lossy.pcap", "iml-clean.pcap")
SIZE = (150, 46)


async def screenshot() -> str:
    run = Run(open_sources(CAPTURES), make_options(), messages=True)
    with closing(Reader(run)) as reader, closing(State(reader)) as state:
        reader.start()
        while not reader.done:
            await asyncio.sleep(0.01)
        async with ViewApp(state, light=False).run_test(size=SIZE) as pilot:
            before, picture = None, ""
            while picture != before:
                await pilot.pause(0.3)
                before, picture = picture, pilot.app.export_screenshot(title="exwire view", simplify=True)
            return picture


def self_contained(picture: str) -> str:
    """A README's image may fetch no font, and not every viewer keeps runs of spaces."""
    picture = re.sub(r"\s*@font-face \{.*?\}", "", picture, flags=re.DOTALL)
    picture = picture.replace("Fira Code, monospace", "Menlo, Consolas, DejaVu Sans Mono, monospace")
    return picture.replace("<svg ", '<svg xml:space="preserve" ', 1)


if __name__ == "__main__":
    # The captures are named as the user would name them, and the picture keeps its colours.
    os.chdir(ROOT / "captures")
    os.environ.pop("NO_COLOR", None)
    IMAGE.write_text(self_contained(asyncio.run(screenshot())), encoding="utf-8")
