"""`fecreep buckling`."""

import json
from argparse import Namespace

from fecreep.cli.run import compilation_notice
from fecreep.studies.buckling import buckling


def main(options: Namespace) -> int:
    with compilation_notice():
        result = buckling(
            options.file, options.time, horizon=options.horizon, modes=options.modes, output=options.output
        )
    if options.json:
        keys = {"time": result.time, "horizon": result.horizon, "places": result.places}
        print(
            json.dumps(
                keys | {"factors": list(result.factors), "long_term_factors": list(result.long_term_factors)}, indent=2
            )
        )
        return 0
    print(f"factors on the forces at time {result.time:g}; long-term: if they stay until {result.horizon:g}")
    print("mode  instantaneous  long-term  the instantaneous mode is largest in")
    for number, row in enumerate(zip(result.factors, result.long_term_factors, result.places, strict=False), 1):
        print("{:>4}  {:>13.5g}  {:>9.5g}  {}".format(number, *row))
    return 0
