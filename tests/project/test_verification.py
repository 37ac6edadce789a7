"""Every case of benchmarks/verification is within its tolerance."""

from pathlib import Path

import pytest

from benchmarks import verification
from benchmarks.verification import Row, _papers, worst
from benchmarks.verification.__main__ import main


@pytest.mark.parametrize("name", verification.names())
def test_case(name):
    rows = list(verification.case(name).rows())
    failed = [f"{r.case}, {r.quantity}: {r.error:.2e} > {r.tolerance:.2e}" for r in rows if not r.passes]
    assert rows and not failed, "\n".join(failed)
    assert _papers.headlines(name, rows).keys() == _papers.named(name).keys()


def test_every_file_is_a_case_with_its_own_name():
    files = Path(verification.__file__).parent.rglob("[!_]*.py")
    assert sorted(file.stem for file in files) == verification.names()


def test_no_paper_is_left_out():
    assert {paper for name in verification.names() for paper in _papers.named(name)} == set(_papers.PAPERS)


def test_the_output_ends_with_the_papers(capsys):
    assert main(["courbon_imposed", "biaxial_section"]) == 0
    *_, courbon, biaxial = capsys.readouterr().out.splitlines()
    assert courbon.startswith("| Courbon") and "| moment, every step |" in courbon and "| -6.768 |" in biaxial


def test_a_missing_value_fails():
    assert not Row("", "", 1, float("nan"), 1).passes
    assert not worst("", "", [1, 2, 3], [1, float("nan"), 3], 1).passes
