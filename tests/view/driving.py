"""Drive the app as a user would, and read what is on its screen."""

import asyncio
import queue
import time
from contextlib import asynccontextmanager, closing

from exwire._analysis.engine import Engine
from exwire._capture.sources import open_sources
from exwire._options import make_options
from exwire._run import Run
from exwire_tui._view.app import ViewApp
from exwire_tui._view.model.reader import Reader
from exwire_tui._view.model.state import State
from support import SAMPLES, as_packets

SMALL, LARGE = (80, 24), (160, 50)
PASSWORD = "Monsoon#Rain42"
PATIENCE = 90


def run_of(*inputs, **options):
    """Each input is a path, or the name of a sample capture."""
    paths = [SAMPLES / f"{each}.pcap" if isinstance(each, str) else each for each in inputs]
    return Run(open_sources(paths), make_options(**options), messages=True)


class FedRun(Run):
    """A run that reads what the test hands it, when the test does."""

    def __init__(self, *, live=True, size=None):
        super().__init__(open_sources([SAMPLES / "nnf-clean.pcap"]), make_options(), messages=True)
        self.live, self.size, self.input = live, size, "test feed"
        self.finished = False
        self._engine, self._steps, self._sent = Engine(make_options()), queue.Queue(), 0

    def feed(self, talk):
        """What the script has said since it was last fed."""
        packets = as_packets(talk)
        news, self._sent = packets[self._sent :], len(packets)
        self._steps.put(lambda: self._engine.feed(news))

    def tick(self, nanoseconds):
        self._steps.put(lambda: self._engine.tick(nanoseconds))

    def fail(self, error):
        def step():
            raise error

        self._steps.put(step)

    def __iter__(self):
        try:
            while not (self.stopped and self._steps.empty()):
                try:
                    yield self._steps.get(timeout=0.02)()
                except queue.Empty:
                    yield []
            yield self._engine.finish()
        finally:
            self.finished = True


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    def _strips(self, selector=None):
        strips = self.app.screen._compositor.render_strips()
        if selector is None:
            return strips
        x, y, width, height = self.app.screen.query_one(selector).region
        return [strip.crop(x, x + width) for strip in strips[y : y + height]]

    def lines(self, selector=None):
        return [strip.text for strip in self._strips(selector)]

    def text(self, selector=None):
        """Without frames, and with single spaces, so that a wrapped sentence reads as one."""
        return " ".join(word for line in self.lines(selector) for word in line.strip("│ ▁▂▃▄▅▆▇").split())

    def cursor(self, selector="#messages"):
        return " ".join(next((line for line in self.lines(selector) if "▶" in line), "").split())

    def styled(self, selector, attribute):
        """The text that is drawn with an attribute, such as reverse."""
        segments = (segment for strip in self._strips(selector) for segment in strip)
        words = " ".join(s.text for s in segments if s.style and getattr(s.style, attribute)).split()
        return " ".join(filter(str.isascii, words))

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while True:
            await self.pilot.pause()
            if condition():
                return
            assert time.monotonic() < deadline, "\n" + "\n".join(self.lines())
            await asyncio.sleep(0.02)

    async def sees(self, *texts, within=None):
        await self.until(lambda: all(text in self.text(within) for text in texts))

    async def is_on(self, text, within="#messages"):
        await self.until(lambda: text in self.cursor(within))

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def filter(self, text):
        await self.press("/", "ctrl+u", *text, "enter")

    async def click(self, text, within=None, times=1):
        left, top = self.app.screen.query_one(within).region.offset if within else (0, 0)
        await self.until(lambda: any(text in line for line in self.lines(within)))
        y, line = next((y, line) for y, line in enumerate(self.lines(within)) if text in line)
        await self.pilot.click(offset=(left + line.index(text), top + y), times=times)


@asynccontextmanager
async def viewing(*inputs, size=LARGE, reveal=False, **options):
    """A run is shown as it comes; anything else is read to its end first."""
    is_run = isinstance(inputs[0], Run)
    run = inputs[0] if is_run else run_of(*inputs, **options)
    with closing(Reader(run)) as reader, closing(State(reader, reveal=reveal)) as state:
        reader.start()
        async with ViewApp(state, light=False).run_test(size=size, notifications=True) as pilot:
            user = User(pilot)
            await user.until(lambda: is_run or (reader.done and "reading" not in user.text("#status")))
            yield user
