"""`fecreep study`."""

import gc
import sys
from argparse import Namespace
from pathlib import Path

from tqdm import tqdm

from fecreep.cli.run import compilation_notice
from fecreep.cli.study_text import summary
from fecreep.studies.sampling.run import study


def main(options: Namespace) -> None:
    gc.set_threshold(2000)  # `start` makes garbage collection rare, but every sample leaves reference cycles
    output = options.output or Path(options.file).stem + ".h5"
    bar = tqdm(unit=" samples", leave=False, disable=None)

    def progress(done: int, count: int) -> None:
        bar.total = count
        bar.update(done - bar.n)

    with bar, compilation_notice():
        tables = study(
            options.file, output, workers=options.workers, scheduler=options.scheduler, resume=options.resume,
            progress=progress,
        )  # fmt: skip
    print(summary(tables))
    print(f"results in {output}", file=sys.stderr)
