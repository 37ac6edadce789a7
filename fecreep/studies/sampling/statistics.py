"""Percentiles of weighted samples, and how much each input matters."""

import numpy as np

from fecreep.core.arrays import Floats

_NOISE = 1e-9  # of a probe's size: a smaller range among the samples is rounding


def percentiles_of(values: Floats, weights: Floats, percentiles: Floats) -> Floats:
    """Each value stands in the middle of its weight, and the percentiles are linear between them."""
    order = np.argsort(values, kind="stable")
    order = order[weights[order] > 0]
    if not len(order):
        return np.full(len(percentiles), np.nan)
    weights = weights[order]
    return np.interp(percentiles / 100, (np.cumsum(weights) - weights / 2) / weights.sum(), values[order])


def bands(probes: Floats, weights: Floats, percentiles: Floats) -> dict[str, Floats]:
    """Of the samples that have a value. `share` is their part of the weight."""
    shape = probes.shape[1:]
    found = {"bands": np.full((*shape, len(percentiles)), np.nan), "mean": np.full(shape, np.nan)}
    found["share"] = np.zeros(shape)
    for row, probe in np.ndindex(shape):
        values = probes[:, row, probe]
        known = ~np.isnan(values)
        if (total := weights[known].sum()) > 0:
            found["bands"][row, probe] = percentiles_of(values[known], weights[known], percentiles)
            found["mean"][row, probe] = values[known] @ weights[known] / total
            found["share"][row, probe] = total / weights.sum()
    return found


def lives(ends: Floats, weights: Floats, percentiles: Floats) -> dict[str, Floats]:
    """`ends` is infinite for a sample that never ends early, and NaN for one that tells nothing."""
    order = np.argsort(ends, kind="stable")
    order = order[~np.isnan(ends[order]) & (weights[order] > 0)]
    if not len(order):
        return {"life": np.full(len(percentiles), np.nan), "ended": np.array(np.nan)}
    ends = ends[order]
    weights = weights[order] / weights[order].sum()
    reached = np.searchsorted(np.cumsum(weights), percentiles / 100 - 1e-12).clip(max=len(ends) - 1)
    return {"life": ends[reached], "ended": np.array(weights[np.isfinite(ends)].sum())}


def importance(inputs: Floats, outputs: Floats, sizes: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """Standardised rank regression of outputs (samples, …): coefficients (…, inputs), and the share they explain.

    `sizes` are the largest that the outputs ever are. Rounding is measured by them, also where a value is zero.
    """
    columns = outputs.reshape(len(outputs), -1)
    noise = _NOISE * np.broadcast_to(sizes, outputs.shape[1:]).ravel()
    coefficients = np.full((columns.shape[1], inputs.shape[1]), np.nan)
    explained = np.full(columns.shape[1], np.nan)
    last = None
    ranks = inputs
    for number, values in enumerate(columns.T):
        known = ~np.isnan(values)
        values = values[known]
        if len(values) < inputs.shape[1] + 2 or np.allclose(values, values[0], rtol=_NOISE, atol=noise[number]):
            continue
        if last is None or (known != last).any():
            last = known
            ranks = _ranks(inputs[known])
        wanted = _ranks(values)
        coefficients[number] = np.linalg.lstsq(ranks, wanted, rcond=None)[0]
        explained[number] = 1 - np.mean((wanted - ranks @ coefficients[number]) ** 2)
    return coefficients.reshape(*outputs.shape[1:], -1), explained.reshape(outputs.shape[1:])


def _ranks(values: Floats) -> Floats:
    from scipy.stats import rankdata

    ranks = rankdata(values, axis=0) - (len(values) + 1) / 2
    return ranks / ranks.std(axis=0).clip(1e-300)
