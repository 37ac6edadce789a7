"""Loads that are constant are summed and checked once, and still act as the model says."""

import numpy as np
import pytest

from fecreep.core.errors import ModelError
from fecreep.loads.histories import History
from tests.support.building import CANTILEVER, close, force, in_stage, line

ROOT = {"R": {"quantity": "fz", "at": "A"}}


def test_loads_that_come_vary_settle_and_go():
    random = np.random.default_rng(0)
    loads = {}
    stages = []
    active = []
    acting = []
    for k in range(30):
        history = [[k + random.integers(-2, 2), 0.5], [k + random.integers(2, 5), random.uniform(1, 2)]]
        loads[f"p{k}"] = force(
            "B", fz=-random.uniform(0.01, 0.02), history=np.array(history).tolist() if k % 3 else None
        )
        gone = [active.pop(random.integers(len(active)))] if k % 4 == 3 else []
        active.append(f"p{k}")
        stages.append({"name": f"s{k}", "time": k, "add": [f"p{k}"], "remove": gone})
        acting.append(list(active))
    results = line(1, supports=CANTILEVER, loads=loads, stages=stages, probes=ROOT, analysis={"end": 40})
    for k, names in enumerate(acting):
        times = results.times[in_stage(results, k)]
        each = [loads[n]["fz"] * np.interp(times, *np.transpose(loads[n]["history"] or [[0, 1]])) for n in names]
        close(results["R"][in_stage(results, k)], -sum(each))


def test_a_stage_does_not_look_at_the_loads_of_earlier_ones(monkeypatch):
    at = History.at
    calls = []
    monkeypatch.setattr(History, "at", lambda *arguments, **keys: calls.append(1) or at(*arguments, **keys))

    def work(count):
        calls.clear()
        stages = [{"name": f"s{k}", "time": k, "add": [f"p{k}"]} for k in range(count)]
        loads = {f"p{k}": force("B", fz=-1e-3) for k in range(count)}
        results = line(1, supports=CANTILEVER, loads=loads, stages=stages, probes=ROOT, analysis={"end": count})
        close(results["R"][-1], 1e-3 * count)
        return len(calls)

    assert work(40) <= 4 * work(10)


def test_an_old_load_is_missed_when_its_member_goes():
    stages = [
        {"name": "loaded", "time": 0, "add": ["P"]},
        {"name": "more", "time": 1, "add": ["Q"]},
        {"name": "cut", "time": 2, "remove": ["BC"]},
    ]
    loads = {"P": force("C", fz=-0.01), "Q": force("B", fz=-0.01)}
    with pytest.raises(ModelError, match="stage 'cut': the load 'P' acts on .* where nothing stands"):
        line(2, supports=CANTILEVER, loads=loads, stages=stages, analysis={"end": 3})
