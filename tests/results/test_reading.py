"""Fields by name and time, tables, envelopes, changes, and probes that are evaluated afterwards."""

import numpy as np
import pytest

import fecreep
from tests.support.building import (
    IY,
    MATERIALS,
    SIMPLE,
    SLENDER,
    E,
    L,
    beam,
    close,
    force,
    growth,
    line,
    rectangle,
    stage,
)
from tests.support.viewed import Q, extended, mixed, span


def test_a_member_as_a_table_with_places_and_units():
    table = span().table("member_force", member="beam")
    close(table["My"], 2 * Q * table["x"] * (L - table["x"]) / 2)
    close(table["position"] * L, table["x"])
    assert set(table["member"]) == {"beam"} and len(table) == 3 * 4
    assert {key: table.attrs["units"][key] for key in ("x", "N", "My")} == {"x": "m", "N": "MN", "My": "MN*m"}
    reactions = span().table("reaction", stage="first", group="B")
    assert list(reactions["name"]) == ["B"] and reactions["fz"][0] == pytest.approx(Q * L / 2)


def test_the_table_of_probes():
    table = span().table()
    assert list(table) == ["time", "stage", "sag"] and table.attrs["units"] == {"time": "day", "sag": "m"}
    assert table["stage"].iloc[-1] == "second"


def test_the_change_between_times_and_stages():
    unit = -5 * Q * L**4 / (384 * E * IY)

    def sag(*time, **when):
        return span().field("displacement", *time, group="M", **when)[0, 2]

    close(sag(since="second"), unit * (growth(190) - growth(50) + growth(140) - 1), 1e-4)
    close(sag(since="before second"), unit * (growth(190) - growth(50) + growth(140)), 1e-4)
    close(sag(30, since=10), unit * (growth(20) - 1), 1e-4)
    close(sag(stage="second", since="before 60 day"), unit)


@pytest.mark.parametrize("placement", ["drawn", "tangent"])
def test_what_is_added_later_changes_from_when_it_is_added(placement):
    results = line(
        2, supports={"root": SIMPLE["root"] | {"fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}},
        loads={"first": force("B", fx=3), "second": force("C", fx=1)},
        stages=[stage(0), stage(1, ["BC", "second"], placement=placement)],
    )  # fmt: skip
    close(results.field("displacement", since=0, member="BC")[-1, 0], 2 * L / (E * SLENDER["A"]))
    close(results.field("member_force", since=0)[..., 0], 1)
    assert np.isnan(results.field("member_force", 0, member="BC")).all()
    assert results.envelope("member_force", member="BC")["N_min_time"].eq(1).all()


def test_envelopes():
    history = [[0, 1], [10, 3], [20, -2], [30, 0]]
    results = beam(
        loads={"P": force("B", fz=1) | {"history": history}}, analysis={"end": 30, "times": [10, 20]},
        probes={"root": {"quantity": "My", "member": "beam", "position": 0}},
    )  # fmt: skip
    root = results.envelope("member_force").iloc[0]
    close(root[["My_min", "My_min_time", "My_max", "My_max_time"]].astype(float), [-2 * L, 20, 3 * L, 10])
    close(results.envelope("member_force", 15)["My_max"][0], 0, scale=L)
    close(results.envelope("member_force", end="15 day")["My_min"][0], L)
    assert results.envelope("member_force").attrs["units"]["My_max_time"] == "day"
    close(results.envelope().iloc[0, 2:].astype(float), [-2 * L, 20, 3 * L, 10])
    close(results.envelope(end=10)["min"], L)


def test_a_probe_afterwards_by_closed_form():
    results = span()
    x = 0.3 * L
    loads = np.where(np.array(results.stages)[results.kept] == "second", 2 * Q, Q)
    close(results.probe("My", member="beam", position=0.3), loads * x * (L - x) / 2)
    close(results.probe("stress", member="beam", position=0.3, z="-20 cm"), loads * x * (L - x) / 2 * 0.2 / IY, 1e-6)


def test_every_kind_of_probe_agrees_with_the_real_one():
    results, probes = mixed()
    for name, keys in probes.items():
        real = results[name][results.kept]
        assert np.nanmax(np.abs(real)) > 0, name
        np.testing.assert_allclose(
            results.probe(**keys), real, rtol=0, atol=2e-4 * np.nanmax(np.abs(real)), err_msg=name
        )


def test_a_probe_afterwards_needs_neither_the_function_of_a_material_nor_the_perfect_shape():
    material = fecreep.Compliance(J=lambda t, s: growth(t - s) / E)
    results = beam(
        materials=MATERIALS | {"m": material}, nodes={"A": [0, 0, 0], "B": [0, 0, L]}, imperfection={"sway_x": 0.005},
        loads={"P": force("B", fx=1)},
    )  # fmt: skip
    close(results.probe("ux", at={"x": 0, "z": L}), L**3 / (3 * E * IY), 1e-3)


def test_rows_by_shell_part_material_and_tendon():
    results, _ = mixed()
    assert set(results.table("layer_stress", shell="slab", material="steel")["part"]) == {"bars"}
    assert set(results.table("part_force", part=["web", "top"], member="girder")["part"]) == {"web", "top"}
    assert results.table("displacement", shell="slab")["y"].max() == 2
    tendon = results.table("tendon_force", tendon="cable")
    close(tendon["z"], -0.6 - 0.8 * tendon["position"] * (1 - tendon["position"]))


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda r: r.field("member_force", member="bean"), "Did you mean 'beam'"),
        (lambda r: r.field("member_force", shell="a"), "Use one of: member, group"),
        (lambda r: r.field("member_force", group="M"), "holds no row"),
        (lambda r: r.field("displacement", membr="beam"), "membr"),
        (lambda r: r.field("displacement", since="secnd"), "since: .*Did you mean 'second'"),
        (lambda r: r.field("displacement", since=31), "since: .*nearest is 30"),
        (lambda r: r.field("displacement", 30, since="second"), "is later"),
        (lambda r: r.table(stage="first"), "Name a field"),
        (lambda r: r.envelope(member="beam"), "Name a field"),
        (lambda r: r.envelope("reaction", 31, 32), "nothing is kept"),
        (lambda r: r.envelope("reactions"), "Did you mean 'reaction'"),
        (lambda r: r.probe("My", member="beam"), "position: it is missing"),
        (lambda r: r.probe("My", member="bean", position=0), "Did you mean 'beam'"),
        (lambda r: r.probe("fz", at="M"), "no support"),
        (lambda r: r.probe("My", member="beam", position=0, prestress="secondary"), "no tendons"),
    ],
)
def test_wrong_calls(call, words):
    with pytest.raises(fecreep.ModelError, match=words):
        call(span())


def test_fields_of_a_later_release(tmp_path):
    results = extended(tmp_path)
    assert {"member_damage", "oddity"} <= set(results.fields)
    assert list(results.table("member_damage", member="beam")["value"]) == [0, 0.5, 1] * 4
    assert list(results.table("oddity")) == ["row", "c0", "c1"]
    with pytest.raises(fecreep.ModelError, match="not known to this version"):
        results.field("oddity", member="beam")


def test_stress_in_a_nonlinear_material_is_never_taken_for_a_plane():
    """Steady Norton creep in bending gives M (2n + 1) / (3n W) at the faces."""
    n = 3
    moment = 0.01
    modulus = 0.2 * 0.5**2 / 6
    top = {"member": "beam", "position": 0.5, "z": 0.25}
    results = beam(
        rectangle(0.2, 0.5), member={"divisions": 1}, materials={"m": {"law": "norton", "E": E, "B": 1e-5, "n": n}},
        loads={"M": force("B", my=moment)}, analysis={"end": 100},
        probes={"work": {"quantity": "dissipation", "member": "beam", "position": 0.5}},
    )  # fmt: skip
    title = fecreep.plot(results, "part_stress.max").get_suptitle()
    close(float(title.split(" to ")[1].split()[0]), moment * (2 * n + 1) / (3 * n * modulus), 0.01)
    close(results.probe("dissipation", member="beam", position=0.5), results["work"][results.kept], 1e-5)
    for quantity in ("stress", "dissipation"):
        with pytest.raises(fecreep.ModelError, match="run it again"):
            results.probe(quantity, **top)
