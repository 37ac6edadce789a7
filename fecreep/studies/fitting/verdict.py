"""What a fit can be trusted for: intervals, a forecast, and the warnings that go with them."""

from dataclasses import replace
from typing import Any

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import warn
from fecreep.studies.fitting.estimate import Estimate
from fecreep.studies.fitting.families import span

_LOOSE = np.log(2)  # a parameter that is not known within this factor is not fixed
_OPEN = np.log(1000)  # and beyond this one, the linearised interval means nothing
_FAR = 10  # times the longest test
_OUTLIER = 6  # standard deviations


def parameters(found: Estimate) -> dict[str, dict[str, Any]]:
    problem = found.problem
    x = found.x
    table = {}
    errors = np.linalg.norm(found.root, axis=1)
    (least, most) = problem.bounds()
    halves = found.quantile * errors
    lows = problem.values(np.maximum(x - halves, least))
    highs = problem.values(np.minimum(x + halves, most))
    at_bound = np.minimum(x - least, most - x) < 1e-2
    for k, (key, value) in enumerate(problem.values(x).items()):
        known = halves[k] < _OPEN or (key == "B" and halves[k] < 100)
        table[key] = {
            "value": value,
            "standard_error": float(errors[k] * np.exp(x[k])) if known else None,
            "low": lows[key] if known else None,
            "high": highs[key] if known else None,
            # B moves by orders of magnitude with the last digits of n.
            "determined": bool((known if key == "B" else halves[k] < _LOOSE) and not at_bound[k]),
        }
    if loose := [key for key, entry in table.items() if not entry["determined"]]:
        warn(
            f"{', '.join(loose)}: the readings do not fix {'these' if loose[1:] else 'this'} within a factor of 2, or "
            "only at the edge of the law's range, so the law holds only over the times tested. Add earlier or later "
            "readings, choose a simpler law, or give a known value with --fix."
        )
    return table


def misfit(found: Estimate) -> list[dict[str, Any]]:
    """A summary of each test, with warnings of what the law does not follow."""
    problem = found.problem
    summaries: list[dict[str, Any]] = []
    fitted = problem.by_test(problem.predict(found.x))
    residuals = problem.by_test(found.residuals)
    usual = 1.4826 * np.median(np.abs(found.residuals))
    for test, values, misses in zip(problem.tests, fitted, residuals, strict=True):
        shares = (test.values - values) / np.abs(test.values).max()
        summaries.append(
            {
                "name": test.name,
                "measured": test.measured,
                "age": None if test.age is None else float(test.age),
                "readings": len(values),
                "duration": float(test.times.max()),
                "residual": float(np.sqrt(np.mean(shares**2))),
            }
        )
        stray = test.lines[(np.abs(misses) > _OUTLIER * usual) & (np.abs(shares) > 0.01)]
        if len(stray) and not found.correlation:
            lines = ", ".join(map(str, stray[:5])) + (", …" if len(stray) > 5 else "")
            warn(f"{test.name}, line {lines}: far from the fitted curve, yet kept. Delete what is a wrong reading.")
    worst = max(summaries, key=lambda summary: summary["residual"])
    if worst["residual"] > (0.002 if found.correlation else 0.1):
        cause = "run in waves, so the law does not follow the readings" if found.correlation else "are large"
        warn(
            f"{worst['name']}: the residuals, {100 * worst['residual']:.2g} % of the largest reading, {cause}. "
            "Look at them with --plot, check for an unloading, or try another law."
        )
    first = problem.tests[0]
    if first.measured == "strain" and "E" in problem.family.free and first.levels.any():
        elastic = abs(first.levels[0]) / problem.values(found.x)["E"]
        if min(elastic, np.abs(first.values[:3]).min()) < 0.03 * np.abs(first.values).max():
            warn(
                f"{first.name}: the strain shows next to no elastic part. If it was zeroed after loading, E is "
                "meaningless: give --column creep=NAME and --fix E=VALUE."
            )
    return summaries


def held(found: Estimate, durations: Floats) -> tuple[Floats, Floats, Floats]:
    """J under the first load of the first loaded test, with its confidence interval."""
    test = next(test for test in found.problem.tests if test.levels.any())
    stress = np.abs(test.values).max() if test.measured == "stress" else abs(test.levels[0])
    rows = np.zeros(len(durations), int)
    test = replace(
        test, measured="strain", starts=np.zeros(1), levels=np.array([stress]), times=durations, stages=rows, lines=rows
    )
    problem = replace(found.problem, tests=[test], shrinks=False)
    compliance = problem.predict(found.x) / stress
    factor = np.exp(np.minimum(found.spread(lambda x: np.log(problem.predict(x))), _OPEN))
    return compliance, compliance / factor, compliance * factor


def forecast(found: Estimate, duration: float) -> dict[str, float]:
    reach = duration / span([test for test in found.problem.tests if test.levels.any()])[1]
    if reach > _FAR:
        warn(
            f"--forecast: it reaches {reach:.0f} times as far as the longest test. Its interval holds only if the law "
            "does, which the readings cannot show. Compare the forecasts of other laws."
        )
    values = (float(value[0]) for value in held(found, np.array([duration])))
    return {"duration": duration} | dict(zip(("J", "low", "high"), values, strict=True))
