"""Run one target under atheris. Other arguments go to libFuzzer; a file among them is replayed."""

import hashlib
import sys
from pathlib import Path
from random import Random

import atheris

from fuzz import TARGETS, target
from fuzz.mutations import mutated

_WORK = Path(__file__).parents[1] / "build" / "fuzz"
_DEFAULTS = ("-max_len=20000", "-timeout=20", "-rss_limit_mb=2048", "-print_final_stats=1")


def _mutate(data: bytes, longest: int, seed: int) -> bytes:
    return bytes(atheris.Mutate(data, longest)) if seed % 4 else mutated(data, Random(seed))[:longest]


def main(name: str, *arguments: str) -> None:
    with atheris.instrument_imports(include=["exwire", "exwire_tui"]):
        seeds, run = target(name)
        corpus = _WORK / name
        corpus.mkdir(parents=True, exist_ok=True)
        for seed in seeds():
            (corpus / hashlib.sha1(seed, usedforsecurity=False).hexdigest()).write_bytes(seed)
            # Much of exwire is imported only when it is met, and must be instrumented then.
            run(seed)
    inputs = [] if any(not each.startswith("-") for each in arguments) else [str(corpus)]
    options = [*_DEFAULTS, f"-artifact_prefix={corpus}-", *arguments, *inputs]
    atheris.Setup([sys.argv[0], *options], run, custom_mutator=_mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    if sys.argv[1:2] == ["--list"]:
        print(*TARGETS)
    elif sys.argv[1:] and sys.argv[1] in TARGETS:
        main(*sys.argv[1:])
    else:
        sys.exit(f"usage: python -m fuzz {'|'.join(TARGETS)} [-max_total_time=SECONDS] [FILE]")
