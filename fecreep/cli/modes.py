"""`fecreep modes`."""

import json
from argparse import Namespace

from fecreep.cli.run import compilation_notice
from fecreep.studies.vibration import modes


def main(options: Namespace) -> None:
    with compilation_notice():
        result = modes(options.file, options.time, modes=options.modes, output=options.output)
    if options.json:
        arrays = {key: getattr(result, key).tolist() for key in ("frequencies", "modal_weights", "mass_shares")}
        print(json.dumps({"time": result.time, "weight": result.weight, **arrays, "places": result.places}, indent=2))
        return
    print(f"modes at time {result.time:g}; all that counts as mass weighs {result.weight:.6g}")
    print("mode  frequency, Hz  period, s  mass in x      y      z  largest in")
    for number, (hertz, shares, place) in enumerate(
        zip(result.frequencies, result.mass_shares, result.places, strict=True)
    ):
        x, y, z = (f"{share:.1%}" for share in shares)
        print(f"{number + 1:>4}  {hertz:>13.5g}  {1 / hertz:>9.4g}  {x:>9} {y:>6} {z:>6}  {place}")
