"""Giencke: a bowed, pinned strut under each of his laws, with a constant and a periodic load.

With α = P / P_E, the deflection w that adds to a half sine wave a obeys w(t) = ∫ E J(t, s) d[α (a + w)](s).
The bow is a polygon of 64 sides, which holds 2e-4 less than the sine wave.
"""

import numpy as np
from scipy.integrate import solve_ivp

import fecreep
from benchmarks.verification import Row, worst
from benchmarks.verification._laplace import creep_response
from benchmarks.verification._models import UNITS, general, solve

E = 10_000
I = 1e-5
L = 4
BOW = 1e-3
END = 6
EULER = np.pi**2 * E * I / L**2
FLOW = np.array([[0, 0], [0.5, 0], [2, 0.4], [6, 0.7]])
DELAYED = np.array([[0, 0], [0.5, 0.3]])
LAWS = {
    "standard-solid": {"phi": 0.5, "tau": 1},
    "burgers": {"phi": 1 / 3, "tau": 0.1, "flow_rate": 0.1},
    "extended-maxwell": {"flow": FLOW.tolist(), "delayed": DELAYED.tolist()},
    "power": {"tau": 0.25, "n": 0.085},
}
LOADS = {"constant": (0.4, 0.4), "periodic": (0.25, 0.5)}  # α in summer and in winter


def strut(law, summer, winter, **member):
    history = {"history": [[0, summer], [0.5, summer], [0.5, winter], [1, winter]], "period": 1}
    return {
        "materials": {"m": {"law": law, "E": E} | LAWS[law]},
        "sections": {"s": general("m", 1, I)},
        "nodes": {"A": [0, 0, 0], "B": [L, 0, 0]},
        "members": {"strut": {"nodes": ["A", "B"], "section": "s"} | member},
        "supports": {"a": {"at": "A", "fix": ["ux", "uz"]}, "b": {"at": "B", "fix": ["uz"]}},
        "loads": {"P": {"type": "force", "at": "B", "fx": -EULER} | history},
        "analysis": {"plane": "xz", "geometry": "second-order", "end": END},
        "probes": {"w": {"quantity": "uz", "at": {"x": L / 2}}},
    }


def by_springs_and_dashpots(law, summer, winter):
    """w / a at the end of the last winter, from the strains of the dashpots."""
    keys = LAWS[law]
    state = np.zeros(2)
    maxwell = law == "extended-maxwell"

    def deflection(t, state, alpha):
        spring = 1 + maxwell * np.interp(t, *DELAYED.T)
        return (spring * alpha + state.sum()) / (1 - spring * alpha)

    def rates(t, state, alpha, flow):
        moment = alpha * (1 + deflection(t, state, alpha))
        return flow * moment, (keys.get("phi", 0) * moment - state[1]) / keys.get("tau", 1)

    for half in range(2 * END):
        span = (half / 2, half / 2 + 0.5)
        alpha = (summer, winter)[half % 2]
        flow = 2 * np.diff(np.interp(span, *FLOW.T))[0] if maxwell else keys.get("flow_rate", 0)
        state = solve_ivp(rates, span, state, args=(alpha, flow), rtol=1e-9, atol=1e-12).y[:, -1]
    return deflection(END, state, winter)


def by_the_whole_history(law, summer, winter):
    """The same for the power law, by the midpoint rule."""
    keys = LAWS[law]
    halves = np.arange(2 * END)
    times = (halves[:, None] + np.linspace(0, 1, 60) ** 2).ravel() / 2
    alpha = np.repeat(np.where(halves % 2, winter, summer), 60)
    durations = np.maximum(times[:, None] - (times + np.append(0, times[:-1])) / 2, 0)
    creep = -np.diff(np.tril((1 + durations / keys["tau"]) ** keys["n"]), append=0) * alpha
    return np.linalg.solve(np.eye(len(times)) - creep, creep.sum(1))[-1]


def rows():
    bowed = {"bow": {"z": BOW}, "divisions": 64}
    for law in LAWS:
        for name, alphas in LOADS.items():
            results = solve(**strut(law, *alphas, **bowed))
            exact = (by_the_whole_history if law == "power" else by_springs_and_dashpots)(law, *alphas)
            yield Row(f"{law}, {name} load", "w / a", exact, results["w"][results.times == END][0] / BOW, 6e-4)
    results = solve(**strut("standard-solid", 0.7, 0.7, **bowed))
    exact = creep_response(lambda p: 1 / (1 / (0.7 * (1 + 0.5 / (1 + p))) - 1), results.times)
    yield worst("Above the long-term load", "w / a, every step", exact, results["w"] / BOW, 1e-3)
    for law, horizon, exact in (("standard-solid", 100, 1 / 1.5), ("power", 40, 161**-0.085)):
        found = fecreep.buckling(fecreep.Model(units=UNITS, **strut(law, 0.5, 0.5)), horizon=horizon)
        yield Row(law, "long-term buckling load / P_E", exact, 0.5 * found.long_term_factors[0], 1e-4)
