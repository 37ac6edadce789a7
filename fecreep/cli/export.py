"""`fecreep export`."""

import sys
from argparse import Namespace
from pathlib import Path

from fecreep.views.export.export import export


def main(options: Namespace) -> None:
    keys = {key: value for key, value in vars(options).items() if key not in ("version", "command", "file")}
    if options.output is None:
        keys["output"] = f"{Path(options.file).stem}.vtkhdf"
    export(options.file, **keys)
    print(f"wrote {keys['output']}", file=sys.stderr)
