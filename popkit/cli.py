"""The `popkit` command: arguments and messages only.

Each command imports what it needs when it runs, which keeps `--help` and mistakes quick.
"""

import argparse
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from popkit import __version__
from popkit.errors import DrawingError, InputError
from popkit.streams import forgiving_streams

Arguments = argparse.Namespace
_READING = {
    "place": (str, "NAME", "the place's name or code"),
    **{
        f"{part}_column": (str, "NAME", f"the column that holds the {part}")
        for part in ("year", "value", "place", "age", "sex")
    },
    "measure": (str, "NAME", "what the values are: population, deaths, fertility, …"),
    "scale": (float, "N", "multiply the values by this, instead of what the file says"),
    "decimal": (str, "MARK", "the decimal mark, . or ,"),
    "sheet": (str, "NAME", "the sheet of a workbook"),
    "last_observed": (int, "YEAR", "later years are projections"),
    "population_date": (str, "WHEN", "start, middle or end of the year"),
}


class _LastCounts(argparse.Action):
    """Stores an option's value, and says so if that drops an earlier one."""

    def __call__(self, _: Any, args: Arguments, value: Any, flag: str | None = None) -> None:
        given = vars(args).setdefault("given", {})
        if given.setdefault(self.dest, value) != value:
            _note(f"{flag} takes one value, so {value} is used, and not {given[self.dest]}.")
        setattr(args, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _LastCounts)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit code is 2 for a user's mistake and 1 for a failed check."""
    with forgiving_streams():
        return _exit_code(argv)


def _exit_code(argv: Sequence[str] | None) -> int:
    try:
        parser = _parser()
        args, unknown = parser.parse_known_args(argv)
        if unknown and args.command is not _lab:
            parser.error(f"unrecognised arguments: {' '.join(unknown)}")
        args.unknown = unknown
        if args.command is not _lab:
            _keep_libraries_light()
        return int(args.command(args) or 0)
    except InputError as error:
        _note(f"popkit: {error}")
    except DrawingError as error:
        _note(f"popkit: {error}")
        return 1
    except OSError as error:
        _note(f"popkit: {error.filename or 'file'}: {error.strerror or error}.")
    except MemoryError:
        _note("popkit: not enough memory. Ask for fewer paths or years, or choose one --place.")
    except KeyboardInterrupt:
        return 130
    except RuntimeError as error:
        from popkit.publishing.runner import PageError

        if not isinstance(error, PageError):
            raise
        _note(f"popkit: {error}")
        return 1
    return 2


def _keep_libraries_light() -> None:
    # Linear algebra reserves memory for a thread on every core, which on a large shared server can
    # exceed a user's limit. Our matrices are too small to gain from threads.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # If it can import this, jsonschema spends 1.5 s on a grammar that no notebook or chart needs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def _note(message: str) -> None:
    print(message, file=sys.stderr)


def _build(args: Arguments) -> None:
    """Execute the pages and write the book as a site."""
    from popkit.publishing.site import build_site

    print(build_site(args.out, solutions=not args.no_solutions, pdf=args.pdf))


def _replicate(args: Arguments) -> int:
    """Run chapters and judge every printed result."""
    from popkit.locations import write_whole
    from popkit.publishing.ledger import json_rows
    from popkit.publishing.pages import find_pages
    from popkit.publishing.replication import chapters, replicate, replication_summary

    rows = replicate(find_pages(args.chapters, chapters()))
    if args.json:
        write_whole(args.json, json.dumps(json_rows(rows), indent=1) + "\n")
    print(replication_summary(rows))
    failed = [row for row in rows if row["verdict"] == "failed"]
    for row in failed[:20]:
        print("failed: {paper} {id}: printed {printed}, computed {computed}. {note}".format(**row))
    return 1 if failed else 0


def _run(args: Arguments) -> None:
    """Execute one page again, with other parameters."""
    from popkit.publishing.pages import executable_pages, find_pages
    from popkit.publishing.parameters import declared_parameters, read_parameter_file
    from popkit.publishing.rerun import rerun

    (page,) = find_pages([args.chapter], executable_pages())
    if args.help_parameters:
        for item in declared_parameters(page).values():
            print(f"{item.name} = {item.default!r} ({item.kind.__name__}): {item.meaning}")
        return
    given = (read_parameter_file(args.file) if args.file else {}) | dict(args.parameter)
    sweeps = {name: [v.strip() for v in text.split(",") if v.strip()] for name, text in args.sweep}
    out = args.out or Path("_build", "runs", page.name)
    print(*rerun(page, given, sweeps, out, args.file), sep="\n")


def _lab(args: Arguments) -> int:
    """Write the pages as notebooks and open JupyterLab, which takes any further options."""
    from popkit.publishing.lab import notebook_to_open, open_lab
    from popkit.publishing.pages import executable_pages

    notebooks = {page.name: notebook_to_open(page) for page in executable_pages()}
    _save_notebooks(notebooks, args.dir)
    _note(f"The notebooks are in {args.dir}.")
    return 0 if args.write_only else open_lab(args.dir, args.unknown)


def _fetch(args: Arguments) -> None:
    """Download a data set that may not be bundled, check it, and cache it."""
    from popkit.inputs.australia import fetch_australia

    print(fetch_australia(args.source))


def _worksheets(args: Arguments) -> None:
    """Write the exercises as notebooks for a class."""
    from popkit.publishing.classroom.students import read_students
    from popkit.publishing.classroom.worksheets import worksheets

    students = read_students(args.students) if args.students else []
    notebooks = worksheets(solutions=args.solutions, students=students, seed=args.seed)
    _save_notebooks(notebooks, args.out)
    written = (name.partition("/")[0] if students else f"{name}.ipynb" for name in notebooks)
    print(*(args.out / name for name in dict.fromkeys(written)), sep="\n")


def _mark(args: Arguments) -> None:
    """Run a class's returned worksheets, with your own rights, and mark them."""
    from popkit.publishing.classroom.marking import mark

    page, summary = mark(args.dir, args.out, args.seed, args.time_limit)
    _note(f"The exercises that went worst:\n{summary.head(5).reset_index().to_string(index=False)}")
    print(args.out, page, sep="\n")


def _read(args: Arguments) -> None:
    """Show what is understood of a file, as CSV."""
    from popkit.commands.read import print_table

    print_table(args.files, _reading(args) | {"with_day": args.with_day})


def _intervals(args: Arguments) -> None:
    """Give intervals for a total population, as CSV."""
    from popkit.commands.intervals import Request, print_intervals

    print_intervals(args.files, _reading(args), _request(Request, args))


def _forecast(args: Arguments) -> None:
    """Make a stochastic forecast by age and sex, or put intervals around a published one."""
    from popkit.commands.forecast import write_forecast
    from popkit.commands.forecast_setup import Request

    # Around a projection, the default is to run to its last year.
    if args.around and "years" not in args.given:
        args.years = None
    print(write_forecast(args.files, _reading(args), _request(Request, args), args.out))


def _ask(args: Arguments) -> None:
    """Put a question to a saved forecast."""
    from popkit.commands.ask import Request, print_answer

    if args.above is not None and args.below is not None:
        raise InputError("Give one of --above and --below.")
    print_answer(args.forecast, _request(Request, args))


def _backtest(args: Arguments) -> None:
    """Launch each method from a place's own past, and score it on what followed."""
    from popkit.commands.backtest import Request, write_backtest

    print(write_backtest(args.files, _reading(args), _request(Request, args), args.out))


def _evaluate(args: Arguments) -> None:
    """Measure the errors of past forecasts."""
    from popkit.commands.evaluate import write_evaluation

    print(write_evaluation(args.forecasts, args.observed, _reading(args), args.out))


def _save_notebooks(notebooks: dict[str, Any], folder: Path) -> None:
    from popkit.publishing.lab import write_notebooks

    for path in write_notebooks(notebooks, folder):
        _note(f"Kept {path}, which has your changes.")


def _request(kind: Any, args: Arguments) -> Any:
    """The arguments that a command's `Request` names."""
    return kind(*(getattr(args, name) for name in kind._fields))


def _years(text: str) -> list[int]:
    if not re.fullmatch(r"\s*\d{4}(\s*,\s*\d{4})*\s*", text):
        raise argparse.ArgumentTypeError(f"give years such as 2020,2021, and not {text!r}")
    return [int(year) for year in text.split(",")]


def _reading(args: Arguments) -> dict[str, Any]:
    options = {name: getattr(args, name) for name in _READING}
    pairs = [text.partition("=") for text in args.where]
    if not all(name and equals for name, equals, _ in pairs):
        raise InputError("--where takes COLUMN=VALUE.")
    return options | {"where": {name: value for name, _, value in pairs}}


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="popkit", description="How uncertain are population forecasts?")
    parser.add_argument("--version", action="version", version=f"popkit {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        function: Callable[[Arguments], int | None], reads: bool = False
    ) -> Callable[..., object]:
        name, summary = function.__name__.lstrip("_"), function.__doc__
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=function)
        if reads:
            add = sub.add_argument_group("reading").add_argument
            for option, (kind, metavar, text) in _READING.items():
                add("--" + option.replace("_", "-"), type=kind, metavar=metavar, help=text)
            add(
                "--where",
                action="append",
                default=[],
                metavar="COLUMN=VALUE",
                help="keep only these rows; COLUMN=* adds them up",
            )
        return sub.add_argument

    folder = {"type": Path, "metavar": "DIR"}
    pairs = {"nargs": 2, "action": "append", "default": []}

    add = command(_build)
    add("--out", **folder, default=Path("_build", "html"), help="default: _build/html")
    add("--no-solutions", action="store_true", help="leave out the exercises' solutions")
    add("--pdf", action="store_true", help="also write book.pdf, through Chromium")

    add = command(_replicate)
    add("chapters", nargs="*", metavar="CHAPTER", help="default: all")
    add("--json", type=Path, metavar="FILE", help="write every row to this file")

    add = command(_run)
    add("chapter", metavar="CHAPTER")
    add("-p", "--parameter", **pairs, metavar=("NAME", "VALUE"), help="set a parameter")
    add("-f", "--file", type=Path, help="a YAML or JSON file of parameters; -p overrides it")
    add("--sweep", **pairs, metavar=("NAME", "V1,V2"), help="run once for each value")
    add("--out", **folder, help="default: _build/runs/CHAPTER")
    add("--help-parameters", action="store_true", help="list the page's parameters")

    add = command(_lab)
    add("dir", **folder, nargs="?", default=Path("notebooks"), help="default: notebooks")
    add("--write-only", action="store_true", help="do not start JupyterLab")

    add = command(_fetch)
    add("name", choices=["australia"])
    add("--from", **folder, dest="source", help="take the files from this folder")

    add = command(_worksheets)
    add("--solutions", action="store_true", help="write the instructor's copy")
    add("--out", **folder, default=Path("worksheets"), help="default: worksheets")
    add("--students", type=Path, metavar="FILE", help="a version for each name in this file")
    add("--seed", type=int, default=1, help="the class's, which fixes their numbers; default: 1")

    add = command(_mark)
    add("dir", **folder, help="the returned notebooks, in this folder or in folders inside it")
    add("--out", type=Path, metavar="FILE", required=True, help="the table of marks, as CSV")
    add("--seed", type=int, help="the class's; default: the one that most sheets give")
    add("--time-limit", type=int, default=30, metavar="SECONDS", help="for a cell; default: 30")

    files = {"type": Path, "nargs": "+", "metavar": "FILE_OR_DIR"}
    year = {"type": int, "metavar": "YEAR"}
    methods = {
        "action": "append",
        "default": [],
        "metavar": "NAME",
        "help": "repeatable; default: all",
    }
    add = command(_read, reads=True)
    add("files", **files)
    add("--with-day", action="store_true", help="add the column 'counted': start, middle or end")

    add = command(_intervals, reads=True)
    add("files", **files)
    add("--to", **year, required=True, help="the last year to forecast")
    add("--level", type=float, default=68.3, help="per cent; default: 68.3")
    add("--method", **methods)
    add("--since", **year, help="the first year to fit; default: all")
    add("--plot", type=Path, metavar="FILE", help="draw them as .html, .svg, .png or .pdf")

    add = command(_forecast, reads=True)
    add("files", **files | {"nargs": "*"}, default=[], help="the place's past")
    add("--out", **folder, required=True)
    several = {"action": "append", "default": []}
    add("--around", **several, type=Path, metavar="FILE_OR_DIR", help="a published projection")
    add("--jump-off", **year, help="with --around: the last year that its makers observed")
    add("--jump-off-error", type=float, metavar="PERCENT", help="of its start; 0 for a register")
    add("--ages", **several, metavar="RANGE", help="repeatable: a further group, as 6-15 or 80+")
    add("--assume", type=Path, metavar="FILE", help="your own tfr, e0_female, e0_male, migration")
    add(
        "--exceptional",
        type=_years,
        action="extend",
        default=[],
        metavar="YEAR[,YEAR…]",
        help="years whose events teach the model nothing",
    )
    add("--sex-ratio", type=float, metavar="X", help="boys born for each girl")
    add("--method", metavar="NAME", help="calibrated (the default) or hyndman-booth")
    add("--until", **year, help="the last year of events to use; default: the latest")
    add("--since", **year, help="the first year to fit; default: a recent period")
    add("--years", type=int, default=20, help="default: 20, or to the end of --around")
    add("--paths", type=int, default=10_000, help="default: 10000")
    add("--seed", type=int, default=1, help="default: 1")
    add("--no-migration", action="store_true", help="forecast a closed population")
    add(
        "--sexes-apart",
        action="store_true",
        help="hyndman-booth with each sex alone, as in their paper",
    )

    add = command(_ask)
    add("forecast", type=Path, metavar="FORECAST", help="paths.nc, or its folder")
    add("--ages", default="0+", metavar="RANGE", help="as 6-15 or 80+; default: everybody")
    add("--per", metavar="RANGE", help="divide by this group, path by path")
    add("--sex", choices=["female", "male", "total"], default="total")
    add("--year", **several, **year, help="repeatable; default: all")
    add("--above", type=float, metavar="X", help="add the chance of more than this")
    add("--below", type=float, metavar="X", help="add the chance of less than this")

    add = command(_backtest, reads=True)
    add("files", **files)
    add("--out", **folder, required=True)
    add("--method", **methods)
    add("--since", **year, help="the first year to use; default: all")
    add("--paths", type=int, default=1000, help="for each forecast by age; default: 1000")
    add("--seed", type=int, default=1, help="default: 1")

    add = command(_evaluate, reads=True)
    add("forecasts", type=Path, metavar="FORECASTS")
    add("observed", type=Path, metavar="OBSERVED")
    add("--out", **folder, required=True)
    return parser
