"""Laboratory files in many forms give the same material, or a message."""

import numpy as np
import openpyxl
import pytest

from fecreep import ModelError, fit_law

pytestmark = pytest.mark.filterwarnings("ignore::fecreep.ModelWarning")

TIMES = [0, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000]
STRAINS = [10 / 25_000 * (3 - 2 * np.exp(-time / 12)) for time in TIMES]
TRUTH = {key: pytest.approx(value, rel=1e-4) for key, value in {"E": 25_000, "phi": 2, "tau": 12}.items()}
TRUTH["law"] = "standard-solid"


def rows(form="{t},{e:.9f}", comma=False):
    text = "".join(
        form.format(t=t, e=e, u=1e6 * e, p=100 * e, a=t + 28) + "\n" for t, e in zip(TIMES, STRAINS, strict=True)
    )
    return text.replace(".", ",") if comma else text


def fitted(folder, text, encoding="utf-8", **options):
    (folder / "test.csv").write_text(text, encoding)
    return fit_law(folder / "test.csv", "standard-solid", **{"stress": 10} | options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (rows(), {}),
        ("Creep test 3 of 2024\n" + rows("{t} {e:.6E}"), {}),
        ("strain\ttime\n" + rows("{e}\t{t}"), {"encoding": "utf-16"}),
        ("Zeit [d];Dehnung [µm/m]\n" + rows("{t};{u:,.2f}").translate({44: ".", 46: ","}), {"encoding": "cp1252"}),
        ("#  time (days)   total strain (%)\n" + rows("  {t}   {p:.7f}", comma=True), {}),
        ("time strain\nh microstrain\n\n" + rows("{t} {u}"), {}),
        ("Rig 4, bay 2\nstress=10 MPa, T=20\n\nt,T,strain,note\nh,°C,%,\n" + rows("{t},20,{p},ok"), {"stress": None}),
        ("Stress [MPa];10,0\ntime;strain\n" + rows("{t};{p:.7f}%", comma=True), {"stress": None}),
        ("yield stress: 355 MPa\n# applied_stress_MPa = 10\ntime,strain\n" + rows(), {"stress": None}),
        ("strain_unit = microstrain\nElapsedTime,Strain\n" + rows("{t},{u}"), {}),
        ("time_h,strain_pct,strain_rate\n" + rows("{t},{p},1"), {}),
        ("time,strain x 1e-6\n" + rows('"{t}","{u:,.3f}"'), {}),
        ("days,microstrain\n-1,2\n0,-3\n0,150\n" + rows("{t},{u}\n{t},{u}") + ",\n2000,\n3000,NaN\nEnd\n", {}),
        ("time,strain\n0,-2e-6\n0.01,-1e-6\n" + rows().partition("\n")[2], {}),
        ("time,creep strain,total strain\n" + rows("{t},0,-{e}"), {}),
        ("time,strain\n" + "".join(reversed(rows().splitlines(True))), {}),
        ("age,strain\n" + rows("{a},{e}"), {"age": 28}),
        ("time,stress,strain\n" + rows("{t},10,{e}") + rows("{t},1000,{p}"), {"stress": None}),
        ("x,b,007\n" + rows("{t},5,{u}"), {"column": {"time": 1, "strain": "007"}, "unit": {"strain": "µε"}}),
    ],
)  # fmt: skip
def test_forms_of_text(tmp_path, text, options):
    assert fitted(tmp_path, text, **options)["material"] == TRUTH


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no rows with two numbers"),
        ("time,strain\n" + rows("{t},{u}"), "--unit strain=microstrain"),
        ("time,strain [mm]\n" + rows(), "'mm' in the heading"),
        ("time,strain 1,strain 2\n" + rows("{t},{e},{e}"), "could each be the strain"),
        ("x,y\n" + rows(), "--column time=NAME"),
        (rows("{t},{e},{e}"), "no header"),
        ("age,strain\n" + rows("{a},{e}"), "--age 28"),
        ("t0=28\ntime,strain\n" + rows("{a},{e}"), "may be ages"),
        ("time;microstrain\n1;1,200\n2;1,300\n3;1,350\n4;1,380\n", "line 2.*--decimal"),
        ("time;strain\n" + rows("{t};{e}") + "2000;0,0012\n", "line 12.*another decimal mark"),
        ("time,strain\n" + rows(comma=True), "more numbers than"),
        ("time,strain\n" + rows() + "2000,over\n", "line 12: 'over' is not a number"),
        ("time,strain\n0?,4e-4\n" + rows(), "line 2: '0.' is not a number"),
        ("time force strain\n" + rows("{t} 3 {e}") + "2000 0.001\n", "line 12: a cell is missing"),
        ("time,strain\n" + rows() + "stress=20\n" + rows(), "another test"),
        ("time,strain\n1,1e-4\n2,2e-4\n", "too few"),
    ],
)
def test_what_is_ambiguous_or_wrong(tmp_path, text, words):
    with pytest.raises(ModelError, match=words):
        fitted(tmp_path, text)


def test_files_in_different_units(tmp_path):
    hours = {"time [h]": 24 * np.array(TIMES), "stress [kPa]": [1e4] * len(TIMES), "strain": STRAINS}
    days = {"time [d]": TIMES, "stress [MPa]": [10] * len(TIMES), "strain": STRAINS}
    fit = fit_law([days, hours], "standard-solid")
    assert fit["material"] == TRUTH and fit["units"] == {"time": "d", "stress": "MPa"}


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    file = tmp_path / "test.xlsx"
    book.active.append(["Notes"])
    page = book.create_sheet("2024")
    for row in (["Creep"], ["stress", 10, "MPa"], [], [None, "Time", "Strain"], [None, "day", "%"]):
        page.append(row)
    for time, strain in zip(TIMES, STRAINS, strict=True):
        page.append([None, time, strain])
        page.cell(page.max_row, 3).number_format = "0.00%"
    book.save(file)
    assert fit_law(file, "standard-solid")["material"] == TRUTH
    book.copy_worksheet(page)
    book.save(file)
    assert fit_law(file, "standard-solid", sheet="2024")["material"] == TRUTH
    with pytest.raises(ModelError, match="--sheet"):
        fit_law(file, "standard-solid")
    file.write_bytes(file.read_bytes()[:500])
    with pytest.raises(ModelError, match="not a readable"):
        fit_law(file, "standard-solid")
