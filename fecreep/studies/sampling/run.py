"""`study`: from a study file to its findings."""

from collections.abc import Callable
from contextlib import closing
from os import PathLike
from typing import Any

from fecreep.core.errors import AnalysisError, ModelError, collecting_warnings, warn
from fecreep.studies.sampling.cluster import check_choice, outcomes
from fecreep.studies.sampling.design import read_study
from fecreep.studies.sampling.findings import Findings
from fecreep.studies.sampling.output import Output
from fecreep.studies.sampling.store import Tables, stamped


def study(
    file: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Run a study file. Gives the attributes and datasets of the HDF5 file `output` by their names.

    The samples run on `workers` new processes, by default one for each core; with 0, in this one; or on the Dask
    `scheduler` at an address. `resume` keeps the samples that `output` holds, and applies the present readings to
    them. `progress(done, samples)` is called after each sample.
    """
    check_choice(workers, scheduler)
    if resume and output is None:
        raise ModelError("resume: it needs a file. Give 'output' too.")
    with collecting_warnings() as issued:
        design = read_study(file)
        kept = None if output is None else Output(output, design, resume)
        findings = Findings(design, kept.earlier if kept else None)

        def tables() -> Tables:
            return stamped(findings.tables(issued))

        if pending := findings.pending():
            design.dry_run()
            count = len(design.inputs)
            try:
                with closing(outcomes(design.job, findings.samples["inputs"], pending, workers, scheduler)) as coming:
                    for done, (number, outcome) in enumerate(coming, count - len(pending) + 1):
                        findings.add(number, outcome)
                        if kept and kept.due():
                            kept.checkpoint(tables)
                        if progress:
                            progress(done, count)
            except BaseException:
                if kept and (left := findings.pending()) != pending:
                    kept.checkpoint(tables)
                    warn(f"{kept.unfinished.name} holds {count - len(left)} of {count} samples. Go on with --resume.")
                raise
        found = tables()
        written = kept.finish(found) if kept else None
        if found["status"] == "failed":
            where = f" {written.name} has all the causes." if written else ""
            raise AnalysisError(f"every sample failed. The first: {found['samples/cause'][0]}{where}")
        for message in found["warnings"]:
            warn(message)
        if kept and written and written != kept.path:
            warn(f"{kept.path}: it was left as it is. The study is in {written.name}.")
    return found
