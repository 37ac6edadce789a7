"""The command line: argument parsing and error handling. Heavy imports are deferred until a command runs."""

import argparse
import gc
import importlib
import io
import os
import re
import sys
import warnings
from typing import Any

from fecreep.core.errors import AnalysisError, ModelError, ModelWarning, Unstable
from fecreep.core.memory import keep_freed_memory

# Imports and large models create millions of long-lived objects, and garbage collection over them takes seconds.
GC_THRESHOLD = 500_000


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fecreep", description="Creep and shrinkage of structures by finite elements.", allow_abbrev=False
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, purpose: str, file: str | None = None) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".", allow_abbrev=False
        )
        if file:
            added.add_argument("file", metavar=file)
        return added

    run = command("run", "solve a model", "MODEL")
    run.add_argument("-o", "--output", metavar="RESULTS.h5", help="default: the model's name with .h5")
    _add_solver_options(run)
    run.add_argument("--resume", action="store_true", help="go on from the last checkpoint, or start if there is none")
    run.add_argument("--checkpoint", type=float, metavar="SECONDS", help="between checkpoints; default: 5 or more")
    run.add_argument("--require-checks", action="store_true", help="exit with 4 unless all [checks] pass")
    check = command("check", "validate and summarise a model without solving it", "MODEL")
    check.add_argument("--json", action="store_true", help="print one JSON object")
    check.add_argument(
        "--plot", metavar="FILE", help="draw its supports, loads and stages in a .png, .svg or .pdf file"
    )
    check.add_argument("--stage", metavar="NAME", help="draw only this stage")
    check.add_argument("--case", metavar="NAME", help="draw only the loads of this case")
    check.add_argument("--view", type=str.lower, choices=["xz", "xy", "yz", "3d"], help="default: what suits the model")
    check.add_argument(
        "--expanded", metavar="FILE.toml", help="write it with its girders and storeys as ordinary items"
    )
    converge = command("converge", "repeat a run on finer meshes, and tell how far each probe moves", "MODEL")
    converge.add_argument("--meshes", type=int, metavar="N", help="with the model's own; default: 3, or 4 of members")
    converge.add_argument("--accuracy", default="0.01", metavar="SHARE", help="wanted of the mesh; default: 1%%")
    _add_solver_options(converge)
    converge.add_argument("--json", action="store_true", help="print one JSON object")
    table = command("table", "print the probes of a results file as CSV", "RESULTS.h5")
    table.add_argument(
        "--precamber", metavar="TIME", help="print the camber that gives the drawn shape at a time or stage"
    )
    kinds = "modes, influence, envelopes, sweeps, histories, harmonics, fatigue or spectra"
    table.add_argument("--dynamics", metavar="WHAT", type=str.lower, help=f"print {kinds}")
    table.add_argument("--samples", action="store_true", help="of a study: print each sample in place of the bands")
    table.add_argument("--contacts", action="store_true", help="print when one-way supports and links close and open")
    table.add_argument("--shortening", action="store_true", help="print that of columns and walls, level by level")
    purpose = "print the verdict of each check, or its utilisation in all states"
    table.add_argument("--checks", nargs="?", const="governing", choices=["governing", "states"], help=purpose)
    purpose = "print what each target has come to, or the values found for what is varied"
    table.add_argument("--targets", nargs="?", const="targets", choices=["targets", "varied"], help=purpose)
    table.add_argument("--field", metavar="NAME", help="print one state of a field; default: the last")
    table.add_argument("--cases", action="store_true", help="print the load cases and combinations")
    table.add_argument("--arrangements", action="store_true", help="print the loads that govern each probe of a bound")
    kinds = "forces, stresses, webs, sections, precamber, tendons, stressing, bearings or piers"
    table.add_argument("--along", metavar="WHAT", type=str.lower, help=f"print along a chainage: {kinds}")
    _add_selection_options(table)
    _add_chainage_options(table)
    _add_core_option(table)
    info = command("info", "describe a results file", "RESULTS.h5")
    info.add_argument("--json", action="store_true", help="print one JSON object")
    plot = command("plot", "draw histories, shapes, diagrams, contours, tendon forces or modes", "RESULTS.h5")
    kinds = "history (default), shape, tendons, strips, shortening, buckling, instability, modes, or a quantity: My, uz"
    kinds += "; along a chainage: forces, stresses, webs, sections, precamber or bearings"
    plot.add_argument("what", nargs="?", default="history", metavar="WHAT", help=kinds)
    plot.add_argument("-o", "--output", metavar="FILE", help=".png, .svg or .pdf; default: RESULTS-WHAT.png")
    plot.add_argument("--probe", nargs="+", action="extend", metavar="NAME", help="of a history; default: all")
    plot.add_argument("--view", type=str.lower, choices=["xz", "xy", "yz", "3d"], help="default: what suits the model")
    plot.add_argument("--scale", type=float, help="the factor on the displacements")
    plot.add_argument("--mode", type=int, help="the number of one mode of buckling or vibration")
    _add_selection_options(plot, in_tables=False)
    _add_chainage_options(plot, in_tables=False)
    _add_core_option(plot)
    report = command("report", "write one HTML page that needs no network", "RESULTS.h5")
    report.add_argument("-o", "--output", metavar="FILE.html", help="default: the results' name with .html")
    export = command("export", "write results for ParaView or a spreadsheet", "RESULTS.h5")
    export.add_argument("-o", "--output", metavar="FILE", help=".vtkhdf (default), .vtu, .csv, or .toml after targets")
    export.add_argument("--field", nargs="+", action="extend", metavar="NAME", help="default: all; in CSV, the probes")
    _add_selection_options(export)
    example = command("example", "list the examples, or copy one into this folder")
    example.add_argument("name", nargs="?", metavar="NAME")
    section = command("section", "analyse one section by the age-adjusted modulus and step by step", "FILE.toml")
    section.add_argument("--json", action="store_true", help="print one JSON object")
    law = command("law", "tabulate or plot the creep, relaxation and shrinkage of materials", "MODEL")
    law.add_argument("material", nargs="?", metavar="MATERIAL", help="default: all")
    law.add_argument("--ages", nargs="+", metavar="AGE", help="the ages at loading; default: 7, 28 and 90 days")
    law.add_argument("--end", metavar="AGE", help="the last age; default: 100 years")
    law.add_argument("--csv", action="store_true", help="print CSV at full precision")
    law.add_argument("--plot", metavar="FILE", help="draw the curves in a .png, .svg or .pdf file")
    buckling = command("buckling", "find critical load factors and modes, instantaneous and long-term", "MODEL")
    buckling.add_argument("--time", help="default: that of the last stage")
    buckling.add_argument("--horizon", metavar="TIME", help="until when the long-term load stays; default: the end")
    buckling.add_argument("--modes", type=int, default=3, help="how many; default: 3")
    buckling.add_argument("-o", "--output", metavar="RESULTS.h5", help="keep the run and the modes")
    buckling.add_argument("--json", action="store_true", help="print one JSON object")
    form = command("form", "find the surface that carries a model's loads without bending", "MODEL")
    form.add_argument("-o", "--output", metavar="RESULTS.h5", help="default: the model's name with .h5")
    form.add_argument("--mesh", metavar="FILE.msh", help="the found mesh, with its model; default: MODEL-found.msh")
    modes = command("modes", "find natural frequencies and mode shapes at any time", "MODEL")
    modes.add_argument("--time", help="default: that of the last stage")
    modes.add_argument("--modes", type=int, help="how many; default: dynamics.modes, or 10")
    modes.add_argument("-o", "--output", metavar="RESULTS.h5", help="keep the run and the modes")
    modes.add_argument("--json", action="store_true", help="print one JSON object")
    _fit_options(command("fit", "fit a law to creep or relaxation tests"))
    study = command("study", "run a model many times with varied numbers, for bands of its probes", "STUDY.toml")
    study.add_argument("-o", "--output", metavar="STUDY.h5", help="default: the study's name with .h5")
    study.add_argument("--workers", type=int, metavar="N", help="processes; default: one for each core; 0: this one")
    study.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask scheduler, which must be trusted")
    study.add_argument("--resume", action="store_true", help="keep the samples in the output, and apply new readings")
    _import_options(command("import", "write a model from a SAF workbook or a DXF plan", "FILE"))
    command("schema", "print the JSON Schema of the model file, for editors")
    return parser


def _add_solver_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--threads", type=int, help="for the kernels and the solver; default: all cores")
    command.add_argument(
        "--solver", type=str.lower, choices=["pardiso", "cholmod", "superlu", "supernodal"], help="default: the fastest"
    )


def _add_selection_options(command: argparse.ArgumentParser, in_tables: bool = True) -> None:
    group = command.add_argument_group("the state, and the rows of its fields")
    group.add_argument("--time", help='a time at which fields were kept, such as "30 year"')
    group.add_argument("--stage", metavar="NAME", help="just after this stage")
    group.add_argument("--before", action="store_true", help="just before that stage, or the stages of that time")
    group.add_argument("--since", metavar="WHEN", help='the change from a time, a stage, or "before STAGE"')
    for key in ("member", "shell", "tendon", "support", "link", "hinge", "cut", "strip", "group", "part", "material"):
        group.add_argument(f"--{key}", nargs="+", action="extend", metavar="NAME", help=f"only this {key}")
    group = command.add_argument_group("cases and combinations; default: the whole history")
    group.add_argument("--case", metavar="NAME", help="the share of a permanent case, or what a variable one adds")
    group.add_argument("--effect", type=str.lower, choices=["instant", "creep"], help="of the whole, or of a share")
    group.add_argument("--combination", metavar="NAME", help="one of the model's [combinations]")
    group.add_argument("--bound", type=str.lower, choices=["max", "min"], help="of a variable case or a combination")
    if in_tables:
        purpose = "under a bound: the forces that go with the extremes of this one, and their arrangements"
        group.add_argument("--governing", metavar="COMPONENT", help=purpose)


def _add_chainage_options(command: argparse.ArgumentParser, in_tables: bool = True) -> None:
    group = command.add_argument_group("along a chainage; --member names a chain in order")
    group.add_argument("--girder", metavar="NAME", help="default: the only girder, or the only chain of beams")
    group.add_argument("--each", action="store_true", help="each kept state")
    group.add_argument("--envelope", action="store_true", help="the extremes of all states, and the stages that govern")
    group.add_argument("--start", metavar="WHEN", help="of those states: a time or a stage")
    group.add_argument("--end", metavar="WHEN", help="likewise")
    group.add_argument("--about", type=str.lower, choices=["axis", "centroid"], help="of forces; default: axis")
    group.add_argument("--prestress", type=str.lower, choices=["primary", "secondary"], help="of the tendons alone")
    group.add_argument("--duct-factor", type=float, metavar="K", help="of grouted ducts in webs; default: 0.5")
    if in_tables:
        group.add_argument("--at", nargs="+", action="extend", metavar="CHAINAGE", help="only these, or 'joints'")
        group.add_argument("--text", action="store_true", help="print rounded, aligned text with units in place of CSV")


def _add_core_option(command: argparse.ArgumentParser) -> None:
    purpose = "of shortening: the walls or columns that the others are compared with; default: the tallest walls"
    command.add_argument("--core", nargs="+", action="extend", metavar="NAME", help=purpose)


def _fit_options(fit: argparse.ArgumentParser) -> None:
    fit._negative_number_matcher = re.compile(r"-\.?\d")  # so that -1e7 and -10MPa are values, and not options
    fit.add_argument("data", nargs="+", metavar="DATA", help="readings of time and strain or stress, as text or .xlsx")
    fit.add_argument("--law", help="a law in closed form, such as burgers, findley or kelvin-chain")
    fit.add_argument("--model", metavar="MODEL", help="scale a material of this file instead, such as a design code")
    fit.add_argument("--material", metavar="NAME", help="which one; default: the only one")
    for name, value, purpose in (
        ("stress", "S", "held in a creep test; once, or once for each file"),
        ("strain", "E", "held in a relaxation test; likewise"),
        ("age", "AGE", "at loading; likewise"),
        ("unload", "TIME", "when the load was removed, or 'never'; likewise"),
        ("sheet", "NAME", "of a workbook; likewise"),
        ("column", "WHAT=NAME", "the column of time, age, strain, creep, stress, compliance, test, and so on"),
        ("unit", "WHAT=UNIT", "the unit of time, strain, stress or compliance in the files"),
        ("fix", "KEY=VALUE", "a parameter that is known"),
    ):
        fit.add_argument(f"--{name}", action="append", metavar=value, help=purpose)
    fit.add_argument("--decimal", choices=["point", "comma"], help="where the numbers do not show it")
    fit.add_argument("--with-shrinkage", action="store_true", help="the strains include shrinkage since loading")
    fit.add_argument("--terms", type=int, help="of a Kelvin chain; default: as many as the readings support")
    fit.add_argument("--forecast", metavar="DURATION", help="give the compliance after this time under load")
    fit.add_argument("--plot", metavar="FILE", help="draw the fit and its residuals in a .png, .svg or .pdf file")
    fit.add_argument("--json", action="store_true", help="print one JSON object")


def _import_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="MODEL.toml", help="default: the file's name with .toml")
    command.add_argument("--overwrite", action="store_true", help="replace that file if it exists")
    command.add_argument("--case", action="append", metavar="NAME=FACTOR", help="how much of a load case acts")
    command.add_argument("--size", metavar="LENGTH", help="of the cells of shells; default: up to 0.5 m")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    plan = command.add_argument_group("a DXF plan; without these, its layers are listed")
    for name, value, purpose in (
        ("slab", "LAYER=THICKNESS", "outlines of slabs, as in S-SLAB=250mm"),
        ("opening", "LAYER", "outlines of openings"),
        ("zone", "LAYER=THICKNESS", "outlines of drop panels and other thicknesses"),
        ("column", "LAYER[=SIZE]", "outlines; or points, with 400x600mm or a diameter"),
        ("wall", "LAYER[=THICKNESS]", "outlines; or centre lines, with the thickness"),
        ("beam", "LAYER=SIZE", "centre lines, with 300x600mm; or outlines, with the depth"),
        ("load", "LAYER=WEIGHT", "outlines with 2.5kPa, lines with 6kN/m, or points with 40kN"),
    ):
        plan.add_argument(f"--{name}", action="append", metavar=value, help=purpose)
    plan.add_argument("--height", metavar="LENGTH", help="of the columns and walls")
    plan.add_argument("--concrete", metavar="CLASS", help="a class or a strength; default: C30/37")
    plan.add_argument("--unit", help="of the drawing; default: the one that it names")
    plan.add_argument("--gap", metavar="LENGTH", help="up to which ends count as joined; default: 5 mm")
    plan.add_argument("--layers", metavar="FILE.toml", help="a file that holds all of these")


def _show_warning(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
    if issubclass(category, ModelWarning):
        print("\r\x1b[K" * sys.stderr.isatty() + f"warning: {message}", file=sys.stderr)


def start() -> int:
    """The entry point of the `fecreep` process."""
    gc.set_threshold(GC_THRESHOLD)
    keep_freed_memory()
    status = main()
    gc.freeze()
    return status


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", encoding=None if stream.isatty() else "utf-8")
    parser = _parser()
    try:
        options = parser.parse_args(arguments)
    except SystemExit as stop:  # after --help, or a usage error
        return int(stop.code or 0)
    if options.version:
        print("fecreep", importlib.import_module("importlib.metadata").version("fecreep"))
        return 0
    if not options.command:
        parser.print_help(sys.stderr)
        return 2
    # Idle threads of one library would otherwise spin while another needs the cores.
    os.environ.setdefault("KMP_BLOCKTIME", "0")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ModelWarning)
            warnings.showwarning = _show_warning
            status = importlib.import_module(f"fecreep.cli.{options.command}").main(options) or 0
            sys.stdout.flush()
            return status
    except ModelError as error:
        return _fail(str(error), 2)
    except AnalysisError as error:
        return _fail(str(error), 3 if isinstance(error, Unstable) else 1)
    except BrokenPipeError:  # as in `fecreep table … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _fail("interrupted.", 1)
    except MemoryError:
        return _fail("the memory is full. Use a coarser mesh, or a larger machine.", 1)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        return _fail(f"{error.filename or 'a file'} could not be read or written: {cause}.", 1)


def _fail(message: str, status: int) -> int:
    for line in message.splitlines():
        print(f"error: {line}", file=sys.stderr)
    return status
