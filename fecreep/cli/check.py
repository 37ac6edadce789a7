"""`fecreep check`."""

import json
import sys
import warnings
from argparse import Namespace

from fecreep.cli.run import telling_of_compilation
from fecreep.core.errors import ModelWarning
from fecreep.solve.run import check


def main(options: Namespace) -> None:
    with telling_of_compilation():
        if options.plot is not None:  # first, since the picture helps to find a mechanism
            _draw(options.file, options.plot)
        found = check(options.file)
    if options.json:
        print(json.dumps(found, indent=2))
        return

    def counted(*kinds: str) -> str:
        return ", ".join(f"{kind} {found[kind]:,}" for kind in kinds if found[kind])

    if found["title"]:
        print(found["title"])
    print("units:", ", ".join(found["units"].values()))
    print("model:", counted("members", "shells", "tendons", "supports", "loads", "stages", "probes"))
    print("mesh: ", counted("nodes", "lines", "triangles", "quadrilaterals", "unknowns"))
    print(f"time:  {found['start_time']:g} to {found['end_time']:g} {found['units']['time']}")
    print("the model is valid" + (", with the warnings above" if found["warnings"] else ""))


def _draw(model: str, output: str) -> None:
    from fecreep.views.plots.plot import plot_model

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # the check tells of them
        plot_model(model, output)
    print(f"wrote {output}", file=sys.stderr)
