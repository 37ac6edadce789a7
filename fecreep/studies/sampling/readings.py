"""Weights the samples by how well they predict what was measured: Bayes' rule, with independent normal errors."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.studies.sampling.sample import Job
from fecreep.studies.sampling.tables import Reading

_ENOUGH = 50  # effective samples: then two or three lie beyond a 5 % bound
_FAR = 4  # scatters
_COARSE = 0.3  # of the scatter


def weigh(readings: list[Reading], job: Job, probes: Floats, lasts: Floats) -> tuple[Floats, Floats | None, list[str]]:
    """What each sample gives for each reading, the weights if any sample has them all, and warnings."""
    predicted = np.empty((len(probes), len(readings)))
    errors = np.empty_like(predicted)
    for number, reading in enumerate(readings):
        history = probes[:, :, job.probes.index(reading.probe)]
        value, error = _at(job, history, lasts, reading.time)
        zero, more = (0, 0) if reading.since is None else _at(job, history, lasts, reading.since)
        predicted[:, number] = value - zero
        errors[:, number] = error + more
    values, scatters = np.array([(reading.value, reading.scatter) for reading in readings], float).T
    misfits = (predicted - values) / scatters
    squares = np.nan_to_num((misfits**2).sum(axis=1), nan=np.inf, posinf=np.inf)
    if np.isinf(squares).all():
        cause = "no sample has a value for all of them, so they are not used"
        return predicted, None, [f"readings: {cause}. Check that each probe stands at its time, before any limit."]
    weights = np.exp((squares.min() - squares) / 2)
    weights /= weights.sum()
    messages = []
    if (effective := 1 / (weights @ weights)) < _ENOUGH:
        cause = f"only {effective:.1f} of {len(weights)} samples in effect carry the weight"
        messages.append(f"readings: {cause}, so the updated band is not reliable. Run more samples.")
    for number, misfit in enumerate(misfits[squares.argmin()]):
        place = f"readings[{number + 1}]"
        if abs(misfit) > _FAR:
            cause = f"even the best sample misses it by {abs(misfit):.3g} times its scatter"
            messages.append(f"{place}: {cause}. Check its sign, unit and zero, or let the inputs vary more.")
        if (error := weights @ np.nan_to_num(errors[:, number])) > _COARSE * scatters[number]:
            cause = f"it lies between the study's times, where a value may be off by {error:.2g}"
            messages.append(f"{place}: {cause}. Add its time to 'times', and run the study again.")
    return predicted, weights, messages


def _at(job: Job, history: Floats, lasts: Floats, time: float) -> tuple[Floats, Floats]:
    """A probe of all samples at any time, after any jump, and an estimate of the error.

    Between rows it is a cubic in the logarithm of the time since the last jump. It never reaches across a jump.
    """
    times = job.times
    values = np.full(len(history), np.nan)
    errors = np.zeros(len(history))
    if (same := np.flatnonzero(np.isclose(times, time, rtol=1e-12, atol=0))).size:
        return history[:, same[-1]], errors
    stretch = np.cumsum(np.append(False, job.before[:-1]))
    rows = np.flatnonzero(stretch == stretch[np.searchsorted(times, time)])
    start = times[rows[0]]
    first = times[rows[1]] - times[rows[0]]
    places = np.log1p((times[rows] - start) / first) - np.log1p((time - start) / first)
    patterns, kinds = np.unique(~np.isnan(history[:, rows]), axis=0, return_inverse=True)
    for kind, known in enumerate(patterns):
        if not known[places < 0][-1]:
            continue
        # A sample that ended after the reading, but before the next row, still has its say.
        samples = (kinds.ravel() == kind) & (lasts > time)
        near = np.flatnonzero(known)[np.argsort(np.abs(places[known]))[:4]]
        given = history[samples][:, rows[near]]
        values[samples] = given @ _lagrange(places[near])
        errors[samples] = np.abs(values[samples] - given[:, :-1] @ _lagrange(places[near[:-1]]))
    return values, errors


def _lagrange(places: Floats) -> Floats:
    """The weights of the polynomial through some places, at zero."""
    return np.array([np.prod([other / (other - own) for other in places if other != own]) for own in places])
