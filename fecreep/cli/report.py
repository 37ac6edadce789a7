"""`fecreep report`."""

import sys
from argparse import Namespace
from pathlib import Path

from fecreep.views.report.page import report


def main(options: Namespace) -> None:
    output = f"{Path(options.file).stem}.html" if options.output is None else options.output
    report(options.file, output)
    print(f"wrote {output}", file=sys.stderr)
