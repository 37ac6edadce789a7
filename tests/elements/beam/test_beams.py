"""Beams, trusses, hinges, springs and beddings against closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

import fecreep
from benchmarks.verification._models import ALL, solve, solve_mesh
from tests.support.building import (
    AY,
    AZ,
    CANTILEVER,
    CLAMPED,
    ES,
    GAMMA,
    IY,
    IZ,
    MATERIALS,
    MEMBER_FORCES,
    PHI,
    SIMPLE,
    SLENDER,
    STEEL,
    STOCKY,
    TAU,
    A,
    E,
    G,
    J,
    L,
    beam,
    close,
    force,
    growth,
    inside,
    last,
    line,
    moved,
    reaction,
    rectangle,
    section_probes,
)

TIP = np.array([0.3, 0.02, -0.05, 0.04, 0.07, -0.03])


def tip_load(values=TIP):
    return {"P": force("B", **dict(zip(("fx", "fy", "fz", "mx", "my", "mz"), values, strict=True)))}


def flexibility(shear=0):
    """Of the cantilever's tip, in its own axes."""
    f = np.diag([L / A, L**3 / (3 * IZ), L**3 / (3 * IY), L * E / (G * J), L / IY, L / IZ]) / E
    f[1, 5] = f[5, 1] = L**2 / (2 * E * IZ)
    f[2, 4] = f[4, 2] = -(L**2) / (2 * E * IY)
    return f + shear * np.diag([0, L / (G * AY), L / (G * AZ), 0, 0, 0])


def cantilever_forces(load, arm):
    fx, fy, fz, mx, my, mz = load
    return np.array([fx, -fy, -fz, mx, fz * arm - my, fy * arm + mz])


@pytest.mark.parametrize("divisions", [1, 3])
@pytest.mark.parametrize(("section", "shear"), [(STOCKY, True), (STOCKY, False), (SLENDER, True)])
def test_cantilever(section, shear, divisions):
    tables = {"loads": tip_load(), "analysis": {"shear_deformation": shear}, "probes": section_probes(0.3)}
    results = beam(section, member={"divisions": divisions}, **tables)
    close(moved(results, "B"), flexibility(shear and section is STOCKY) @ TIP)
    close(last(results), cantilever_forces(TIP, 0.7 * L))
    close(reaction(results, "A"), -TIP - np.append([0, 0, 0], np.cross([L, 0, 0], TIP[:3])))


def test_shear_and_torsion_creep_like_bending():
    results = beam(STOCKY | {"material": "creeping"}, loads=tip_load(), analysis={"end": 70})
    close(moved(results, "B"), flexibility(1) @ TIP * growth(70))


@pytest.mark.parametrize(
    ("x", "up", "z"),
    [
        ([0, 0, 1], None, [1, 0, 0]),
        ([0, 0, -1], None, [1, 0, 0]),
        ([0, 0.6, 0.8], None, [0, -0.8, 0.6]),
        ([-1, 0, 0], None, [0, 0, 1]),
        ([1, 0, 0], [5, 3, -4], [0, 0.6, -0.8]),
    ],
)
def test_local_axes(x, up, z):
    axes = np.kron(np.eye(2), [x, np.cross(z, x), z])
    nodes = {"A": [0, 0, 0], "B": L * np.array(x)}
    results = beam(STOCKY, member={"up": up}, nodes=nodes, loads=tip_load(TIP @ axes), probes=section_probes(0))
    close(axes @ moved(results, "B"), flexibility(1) @ TIP)
    close(last(results), cantilever_forces(TIP, L))


@pytest.mark.parametrize("by", ["offset", "part"])
def test_eccentric_section(by):
    y = 0.2
    z = -0.35
    link = np.eye(6)  # from forces at the node to forces at the centroid
    link[3:, :3] = -np.cross([0, y, z], np.eye(3)).T
    section, member = (STOCKY, {"offset": [y, z]}) if by == "offset" else (STOCKY | {"y": y, "z": z}, {})
    results = beam(section, member=member, loads=tip_load(), probes=section_probes(0.5))
    close(moved(results, "B"), link.T @ flexibility(1) @ link @ TIP)
    close(last(results), cantilever_forces(link @ TIP if by == "offset" else TIP, L / 2))


def test_unsymmetric_bending():
    iyz = 0.005
    y = 0.1
    z = 0.2
    probes = {name: inside(name, 0, y=y, z=z) for name in ("stress", "strain")}
    results = beam(SLENDER | {"Iyz": iyz}, loads={"P": force("B", fz=-0.1)}, probes=probes)
    slopes = np.linalg.solve([[IZ, iyz], [iyz, IY]], [0, -0.1])
    close(moved(results, "B")[1:3], slopes * L**3 / (3 * E))
    close(last(results) * [1, E], -L * slopes @ [y, z])


def test_channel_twists_unless_loaded_at_its_shear_centre():
    b = 0.1
    h = 0.2
    t = 0.004
    outer = (h + t) / 2
    inner = (h - t) / 2
    half = [[-t / 2, outer], [b, outer], [b, inner], [t / 2, inner]]
    section = {"shape": "polygon", "material": "m", "points": half + [[y, -z] for y, z in half[::-1]]}
    arm = 3 * b**2 / (6 * b + h)
    torsion = (2 * b + h) * t**3 / 3
    load = 1e-6
    twist = load * arm * L / (G * torsion)
    close(moved(beam(section, loads={"P": force("B", fz=load)}), "B")[3], twist, 0.01)
    close(moved(beam(section, loads={"P": force("B", fz=load, mx=-load * arm)}), "B")[3], 0, 0.01, twist)


def test_bow_bends_a_strut():
    bow = np.array([0.01, -0.02])
    push = 0.5
    member = {"bow": {"y": bow[0], "z": bow[1]}}
    probes = {name: inside(name, 0.5) for name in ("Mz", "My")}
    results = beam(SLENDER, SIMPLE, member, loads={"P": force("B", fx=-push)}, probes=probes)
    close(last(results), -push * bow, 1e-3)
    straightened = push * bow * (L**2 / (np.pi**2 * E * np.array([IZ, IY])) - 1 / (E * A))
    close(moved(results, [L / 2, *bow])[1:3], straightened, 5e-3)


LOAD = np.array([0.01, 0.02, -0.03])
SPREAD = {"q": {"type": "line", "on": "beam", "qx": LOAD[0], "qy": LOAD[1], "qz": LOAD[2]}}


@pytest.mark.parametrize("divisions", [1, 2])
@pytest.mark.parametrize("end", ["start", "end"])
@pytest.mark.parametrize("release", [*[[freedom] for freedom in ALL], ["ry", "rz"], ["uz", "ry"], ALL])
def test_hinge_frees_its_freedoms(release, end, divisions):
    """The force method on a cantilever under uniform loads and an eccentric weight, which twists it."""
    section = STOCKY | {"y": 0.1}
    sense = 1 if end == "end" else -1
    results = beam(
        section, CLAMPED, {"divisions": divisions}, loads=SPREAD | {"g": {"type": "self-weight"}},
        hinges={"h": {"member": "beam", "end": end, "release": release}},
    )  # fmt: skip
    (qx, qy, qz) = LOAD - [0, 0, GAMMA * A]
    link = np.eye(6)
    link[3:, :3] = -np.cross([0, 0.1, 0], np.eye(3)).T
    # about the centroid
    mx = -0.1 * LOAD[2]
    mz = 0.1 * LOAD[0]
    free = np.array([qx * L**2 / (2 * E * A), 0, 0, mx * L**2 / (2 * G * J), 0, 0])
    free[[1, 5]] = (qy * np.array([L**4 / 8, sense * L**3 / 6]) + mz * np.array([sense * L**3 / 3, L**2 / 2])) / E / IZ
    free[[2, 4]] = qz * np.array([L**4 / 8, -sense * L**3 / 6]) / (E * IY)
    free[1:3] += np.array([qy / AY, qz / AZ]) * L**2 / (2 * G)
    mirror = np.diag([1, 1, 1, 1, sense, sense])
    held = ~np.isin(ALL, release)
    expected = np.zeros(6)
    matrix = link.T @ mirror @ flexibility(1) @ mirror @ link
    expected[held] = -np.linalg.solve(matrix[held][:, held], (link.T @ free)[held])
    close(reaction(results, "B" if end == "end" else "A"), expected, scale=0.1)


def test_beam_with_ball_joints_is_a_simple_beam():
    hinges = {end: {"member": "beam", "end": end, "release": ["rx", "ry", "rz"]} for end in ("start", "end")}
    pins = {"pins": {"at": ["A", "B"], "fix": ALL[:3]}}
    results = beam(STOCKY, pins, hinges=hinges, loads=SPREAD, probes=section_probes(0.5))
    close(last(results), [0, 0, 0, 0, -LOAD[2] * L**2 / 8, -LOAD[1] * L**2 / 8])


@pytest.mark.parametrize("seed", range(3))
def test_plane_truss_in_a_skew_plane(seed):
    turn = Rotation.random(random_state=seed).as_matrix()
    nodes = {"A": [-3, 0, 0], "B": [0, 0, 4], "C": [3, 0, 0]}
    tables = {
        "materials": MATERIALS,
        "sections": {"s": {"shape": "general", "material": "creeping", "A": A}},
        "nodes": {name: turn @ point for name, point in nodes.items()},
        "members": {name: {"nodes": list(name), "section": "s", "type": "truss"} for name in ("AB", "CB")},
        "supports": {"feet": {"at": ["A", "C"], "fix": ALL[:3]}},
        "probes": {"N": inside("N", 0.2, "AB")},
        "analysis": {"end": 80},
    }
    results = solve(**tables, loads=tip_load([*turn[:, 2], 0, 0, 0]))
    close(results["N"], 5 / 8)
    close(moved(results, "B")[:3], turn[:, 2] * 2 * (5 / 8) ** 2 * 5 / (E * A) * growth(80))
    with pytest.raises(fecreep.ModelError, match="mechanism"):
        solve(**tables, loads=tip_load([*turn @ [0, 0.01, 1], 0, 0, 0]))


@pytest.mark.parametrize("freedom", ALL)
def test_mechanism_is_refused(freedom):
    supports = {"root": {"at": "A", "fix": [other for other in ALL if other != freedom]}}
    nodes = {"A": [0, 0, 0], "B": [3.1, 4.7, 1.3]}
    with pytest.raises(fecreep.ModelError, match="mechanism"):
        beam(supports=supports, nodes=nodes, member={"divisions": 7}, loads=tip_load())


def test_springs_in_every_freedom():
    springs = np.array([900, 50, 70, 300, 500, 400])
    results = beam(supports={"s": {"at": "B", "stiffness": dict(zip(ALL, springs, strict=True))}} | CANTILEVER,
                   loads=tip_load())  # fmt: skip
    expected = np.linalg.solve(np.linalg.inv(flexibility()) + np.diag(springs), TIP)
    close(moved(results, "B"), expected)
    close(reaction(results, "B"), -springs * expected)


def test_spring_takes_over_from_a_creeping_beam():
    ratio = 1.5
    spring = {"s": {"at": "B", "stiffness": {"uz": ratio * 3 * E * IY / L**3}}}
    results = beam(
        SLENDER | {"material": "creeping"}, CANTILEVER | spring, loads={"P": force("B", fz=-0.1)},
        analysis={"end": 400}, probes={"R": {"quantity": "fz", "at": "B"}},
    )  # fmt: skip
    first = ratio / (1 + ratio)
    final = ratio * (1 + PHI) / (1 + ratio * (1 + PHI))
    close(results["R"], 0.1 * (final + (first - final) * np.exp(-(1 + PHI * first) * results.times / TAU)), 1e-4)


@pytest.mark.parametrize(("axis", "inertia"), [("y", IZ), ("z", IY)])
def test_bedded_beam_between_its_nodes(axis, inertia):
    """A force on the end of a long beam (Hetényi 1946)."""
    wave = 1.5
    load = 0.2
    x = 0.0737 * L
    ground = {"foundation": {"material": "m", axis: 4 * inertia * wave**4}}
    shear, moment, other = ("Vy", "Mz", ["uz", "ry"]) if axis == "y" else ("Vz", "My", ["uy", "rz"])
    probes = {name: inside(name, x / L) for name in (shear, moment)} | {"s": inside("stress", x / L, **{axis: 0.1})}
    probes |= {"part": inside(moment, x / L, part="all"), "e": inside("strain", x / L, **{axis: 0.1})}
    supports = {"guide": {"at": "B", "fix": ["ux", "rx", *other]}}
    loads = {"P": force("A", **{f"f{axis}": load})}
    results = beam(SLENDER | {"name": "all"}, supports, ground, loads=loads, probes=probes)
    M, V = load * np.exp(-wave * x) * np.array([np.sin(wave * x) / wave, np.cos(wave * x) - np.sin(wave * x)])
    close(last(results) / [load, M, -0.1 * M / inertia, M, -0.1 * M / inertia / E], [V / load, 1, 1, 1, 1], 2e-4)
    close(moved(results, "A")["xyz".index(axis)], load / (2 * E * inertia * wave**3), 1e-4)


@pytest.mark.parametrize("hinged", [False, True])
def test_bedded_beam_sinks_evenly_under_a_uniform_load(hinged):
    members = {
        name: {"nodes": list(name), "section": "s", "foundation": {"material": "creeping", "z": 0.002}}
        for name in ("AB", "BC")
    }
    results = line(
        2, members=members, supports={"guide": {"at": "A", "fix": ["ux"]}}, analysis={"plane": "xz", "end": 90},
        hinges={"h": {"member": "AB", "end": "end", "release": ["ry"]}} if hinged else {},
        loads={"g": {"type": "self-weight"}}, probes=section_probes(0.97, "AB"),
    )  # fmt: skip
    close(results.field("displacement")[:, 2], -GAMMA * A / (0.002 * E) * growth(90), 1e-4)
    close(last(results), 0, 1e-4, GAMMA * A)


def bedded_pair(section, factor, divisions=None, **tables):
    """Two long beams on a bedding, with a unit force where they meet."""
    own = {"section": "s", "foundation": {"material": "m", "z": factor}, "divisions": divisions}
    return line(
        2, section, members={name: {"nodes": list(name)} | own for name in ("AB", "BC")}, loads={"P": force("B", fz=1)},
        supports={"guide": {"at": "A", "fix": ["ux"]}}, analysis={"plane": "xz"}, **tables,
    )  # fmt: skip


def test_force_on_the_hinge_of_a_bedded_beam():
    wave = 1.5
    hinges = {"h": {"member": "AB", "end": "end", "release": ["ry"]}}
    results = bedded_pair(SLENDER, 4 * IY * wave**4, hinges=hinges, probes={"M": inside("My", 0.95, "AB")})
    close(moved(results, "B")[2], 1 / (4 * E * IY * wave**3), 2e-4)
    close(results["M"], np.exp(-0.4 * wave) * np.sin(0.4 * wave) / (2 * wave), 2e-4)


def test_bedded_timoshenko_beam_converges():
    """Fourier's integral. The shear of an element under its own pressure is left out, which is of second order."""
    exact = quad(lambda k: 1 / (0.1 * E + k**4 / (1 / (E * IY) + k**2 / (G * AZ))), 0, np.inf)[0] / np.pi
    coarse, fine = (moved(bedded_pair(STOCKY, 0.1, divisions), "B")[2] for divisions in (50, 100))
    close(fine, exact, 1e-3)
    close((4 * fine - coarse) / 3, exact, 1e-5)


def test_member_from_a_mesh_group_in_any_order():
    x = np.array([0, 0.1, 0.45, 0.7, 1]) * L
    results = solve_mesh(
        np.outer(x, [1, 0, 0]), {"bars": [[2, 3], [0, 1], [2, 1], [3, 4]]}, {"A": x == 0, "B": x == L},
        materials=MATERIALS, sections={"s": STOCKY}, members={"beam": {"group": "bars", "section": "s"}},
        supports=CANTILEVER, loads=tip_load(), probes=section_probes(0.3),
    )  # fmt: skip
    close(moved(results, "B"), flexibility(1) @ TIP)
    close(last(results), cantilever_forces(TIP, 0.7 * L))


def test_parts_share_forces_by_their_stiffness():
    places = {"web": (0, 0, 0.3, 0.6, "m"), "plate": (0.05, -0.31, 0.2, 0.02, "steel")}
    parts = [rectangle(b, h, material, name=name, y=y, z=z) for name, (y, z, b, h, material) in places.items()]
    probes = {f"{name}{q}": inside(q, 0.25, part=name) for name in places for q in MEMBER_FORCES}
    results = beam({"parts": parts}, loads=tip_load(), probes=probes)
    matrices = [
        MATERIALS[m]["E"] * b * h * (np.outer([1, -z, -y], [1, -z, -y]) + np.diag([0, h**2, b**2]) / 12)
        for y, z, b, h, m in places.values()
    ]
    whole = cantilever_forces(TIP, 0.75 * L)
    strains = np.linalg.solve(sum(matrices), whole[[0, 4, 5]])
    shares = last(results).reshape(2, 6)
    close(shares[:, [0, 4, 5]], np.array(matrices) @ strains)
    close(shares.sum(0), whole)
    planes = np.linalg.solve(sum(matrices), cantilever_forces(TIP, L / 2)[[0, 4, 5]])[[0, 2, 1]] * [1, -1, -1]
    order = np.argsort([list(places).index(results.mesh("parts/name")[k]) for k in results.mesh("part_rows/part")])
    close(results.field("part_strain")[order, 1], planes, 1e-6)
    close(results.field("part_stress")[order, 1], np.outer([E, ES], planes), 1e-6)


def test_bars_take_load_from_creeping_and_shrinking_concrete():
    area = 0.004
    load = -2.0
    final = -3e-4
    tau = 120
    bar = {"shape": "bar", "material": "steel", "area": area, "name": "bar"}
    concrete = {"law": "dischinger", "E": E, "phi": PHI, "tau": tau, "shrinkage": {"final": final, "tau": tau}}
    results = beam(
        {"parts": [rectangle(0.4, 0.4), bar]}, materials={"m": concrete, "steel": STEEL}, analysis={"end": 2000},
        loads={"P": force("B", fx=load)}, probes={"N": inside("N", 0.5, part="bar")},
    )  # fmt: skip
    share = ES * area / (ES * area + E * (0.16 - area))
    phi = -PHI * np.expm1(-results.times / tau)
    carried = (1 - share) * load + final / PHI * E * (0.16 - area)
    close(results["N"], share * load - carried * np.expm1(-share * phi), 1e-4)


def test_one_element_is_as_good_as_many_for_a_creeping_composite_beam():
    section = {"parts": [rectangle(0.3, 0.6, "steel"), rectangle(1.5, 0.2, name="deck", y=0.1, z=0.4)]}
    tables = {
        "materials": MATERIALS | {"m": MATERIALS["creeping"] | {"shrinkage": {"final": -3e-4, "tau": 30}}},
        "loads": {"g": {"type": "self-weight"}},
        "analysis": {"end": 300, "steps": 20},
        "probes": {"stress": inside("stress", 0.03, z=0.5)} | section_probes(0.2, part="deck"),
    }
    supports = CANTILEVER | {"prop": {"at": "B", "fix": ["uy", "uz"]}}
    close(*(last(beam(section, supports, {"divisions": count}, **tables)) for count in (1, 7)), 1e-6)


def test_a_probe_inside_a_member_gets_its_node():
    x = 2.9
    results = beam(
        loads={"P": {"type": "force", "at": "B", "fz": -1}}, probes={"w": {"quantity": "uz", "at": {"x": x}}}
    )
    close(results["w"][-1], -(x**2) * (3 * L - x) / (6 * E * IY))
