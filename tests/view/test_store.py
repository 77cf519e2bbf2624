"""What goes into the index comes out the same."""

import errno
import random
from contextlib import closing

import pytest

from exwire import ExwireError
from exwire._analysis.message import Message
from exwire._snapshots import finding_record, message_record
from exwire_tui._view.model.spool import Spool
from exwire_tui._view.model.store import Store
from support import SAMPLES
from view.driving import run_of

INPUTS = sorted({*SAMPLES.rglob("*.pcap"), *(SAMPLES / "files").glob("[!.]*")} - {*SAMPLES.rglob("*.md")})


@pytest.mark.parametrize("path", INPUTS, ids=lambda path: path.name)
def test_every_message_is_restored_as_the_engine_made_it(path):
    def facts(message):
        findings = [finding_record(finding, "") for finding in message.findings]
        return type(message), message_record(message, reveal=False), message.data, message.mask, findings

    originals = []
    with closing(Store()) as store:
        for events in run_of(path):
            store.add(events, path.name)
            originals += [event for event in events if isinstance(event, Message)]
        restored = [message for row in range(len(store)) if (message := store.entry(row).message)]
        assert [*map(facts, restored)] == [*map(facts, originals)]


def test_the_spool_reads_across_its_blocks_and_its_tail():
    dice = random.Random(1)
    with closing(Spool()) as spool:
        kept = []
        for _ in range(60):
            data = dice.randbytes(dice.choice((0, 7, 1074, 65536, 200_000)))
            kept.append((spool.append(data), data))
            if dice.random() < 0.5:
                spool.flush()
        assert all(spool.read(offset, len(data)) == data for offset, data in kept)


def test_a_full_disk_is_explained_and_loses_nothing(monkeypatch):
    def refuse(data):
        raise OSError(errno.ENOSPC, "No space left on device")

    with closing(Spool()) as spool:
        spool.append(b"a" * 100_000)
        spool.flush()
        spool.append(b"b" * 100_000)
        monkeypatch.setattr(spool._file, "write", refuse)
        with pytest.raises(ExwireError, match="No space left on device; set TMPDIR"):
            spool.flush()
        assert spool.read(0, 200_000) == b"a" * 100_000 + b"b" * 100_000
