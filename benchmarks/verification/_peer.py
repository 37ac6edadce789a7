"""The probes of examples beside those that `benchmarks/peer_examples.py` has recorded."""

import json
from pathlib import Path

import fecreep
from benchmarks.verification import Row, worst
from benchmarks.verification._models import EXAMPLES

RECORD = json.loads(Path(__file__).with_name("_opensees.json").read_text("utf-8"))


class Compared:
    def __init__(self, example: str) -> None:
        self.results = fecreep.run(EXAMPLES / f"{example}.toml", threads=1)
        self._states = RECORD[example]

    def row(self, state: str, row: int, quantity: str, probes: str, tolerance: float) -> Row:
        """The worst of some probes in one row of the results."""
        theirs, ours = zip(
            *((self._states[state][name], self.results[name][row]) for name in probes.split()), strict=True
        )
        return worst(f"{RECORD['program']}, {state}", quantity, theirs, ours, tolerance)
