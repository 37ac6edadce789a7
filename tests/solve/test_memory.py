"""A model that cannot fit is refused with an estimate."""

import pytest

import fecreep
from fecreep.core import memory
from fecreep.solve.linear import factors


def slab(divisions):
    return fecreep.Model(
        units={"length": "m", "force": "MN", "time": "day"},
        materials={"m": {"law": "elastic", "E": 30_000}},
        sections={"s": {"material": "m", "thickness": 0.2}},
        nodes={"A": [0, 0, 0], "B": [9, 0, 0], "C": [9, 9, 0], "D": [0, 9, 0]},
        shells={"slab": {"corners": list("ABCD"), "divisions": [divisions] * 2, "section": "s"}},
        supports={"rim": {"at": {"x": [0, 9]}, "fix": ["ux", "uy", "uz"]}},
        analysis={"end": 0},
    )


def test_too_many_elements(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 5e7)
    with pytest.raises(fecreep.ModelError, match=r"too large: its elements.* 0.1\d GB of memory, and 0.05 GB are free"):
        fecreep.check(slab(140))


def test_too_large_a_factor(monkeypatch):
    def analyse(self, upper):
        self.entries = 10**15

    monkeypatch.setattr(factors.SuperLU, "analyse", analyse)
    monkeypatch.setattr(factors.SuperLU, "factorise", lambda *_: pytest.fail("it must not get this far"))
    with pytest.raises(fecreep.ModelError, match="too large: the factor of its 36 unknowns needs about 9e"):
        fecreep.run(slab(2), solver="superlu")
