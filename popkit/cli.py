"""The `popkit` command: arguments and messages only.

Each command imports what it needs when it runs, which keeps `--help` and mistakes quick.
"""

import argparse
import json
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from popkit import __version__
from popkit.errors import InputError

Arguments = argparse.Namespace


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit code is 2 for a user's mistake and 1 for a failed check."""
    try:
        parser = _parser()
        args, unknown = parser.parse_known_args(argv)
        if unknown and args.command is not _lab:
            parser.error(f"unrecognised arguments: {' '.join(unknown)}")
        args.unknown = unknown
        return int(args.command(args) or 0)
    except InputError as error:
        _note(f"popkit: {error}")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        _note(f"popkit: {error.filename or 'file'}: {error.strerror or error}.")
    except KeyboardInterrupt:
        return 130
    except RuntimeError as error:
        from popkit.suite.runner import PageError

        if not isinstance(error, PageError):
            raise
        _note(f"popkit: {error}")
        return 1
    return 2


def _note(message: str) -> None:
    print(message, file=sys.stderr)


def _build(args: Arguments) -> None:
    """Execute the pages and write the book as a site."""
    from popkit.suite.site import build_site

    print(build_site(args.out))


def _replicate(args: Arguments) -> int:
    """Run chapters and judge every printed result."""
    import pandas as pd

    from popkit.locations import write_whole
    from popkit.suite.pages import find_pages
    from popkit.suite.replication import chapters, replicate, verdict_totals

    if args.json and args.json.is_dir():
        raise InputError(f"--json needs a file's name, and {args.json} is a folder.")
    rows = replicate(find_pages(args.chapters, chapters()))
    if args.json:
        write_whole(args.json, json.dumps(rows, indent=1) + "\n")
    print(verdict_totals(pd.DataFrame(rows)).rename_axis(index=None, columns=None).to_string())
    failed = [row for row in rows if row["verdict"] == "failed"]
    for row in failed[:20]:
        print("failed: {paper} {id}: printed {printed}, computed {computed}. {note}".format(**row))
    return 1 if failed else 0


def _run(args: Arguments) -> None:
    """Execute one page again, with other parameters."""
    from popkit.suite.pages import executable_pages, find_pages
    from popkit.suite.parameters import declared_parameters, read_parameter_file
    from popkit.suite.rerun import rerun

    (page,) = find_pages([args.chapter], executable_pages())
    if args.help_parameters:
        for item in declared_parameters(page).values():
            print(f"{item.name} = {item.default!r} ({item.kind.__name__}): {item.meaning}")
        return
    given = (read_parameter_file(args.file) if args.file else {}) | dict(args.parameter)
    sweeps = {name: [v.strip() for v in text.split(",") if v.strip()] for name, text in args.sweep}
    print(*rerun(page, given, sweeps, args.out or Path("_build", "runs", page.name)), sep="\n")


def _lab(args: Arguments) -> int:
    """Write the pages as notebooks and open JupyterLab, which takes any further options."""
    from popkit.suite.lab import open_lab, write_notebooks
    from popkit.suite.pages import executable_pages, portable_notebook

    notebooks = {page.name: portable_notebook(page) for page in executable_pages()}
    for path in write_notebooks(notebooks, args.dir):
        _note(f"Kept {path}, which has your changes.")
    _note(f"The notebooks are in {args.dir}.")
    return 0 if args.write_only else open_lab(args.dir, args.unknown)


def _fetch(args: Arguments) -> None:
    """Download a data set that may not be bundled, check it, and cache it."""
    from popkit.inputs.australia import fetch_australia

    print(fetch_australia(args.source))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="popkit", description="How uncertain are population forecasts?")
    parser.add_argument("--version", action="version", version=f"popkit {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(function: Callable[[Arguments], int | None]) -> Callable[..., object]:
        name, summary = function.__name__.lstrip("_"), function.__doc__
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=function)
        return sub.add_argument

    folder = {"type": Path, "metavar": "DIR"}
    pairs = {"nargs": 2, "action": "append", "default": []}

    add = command(_build)
    add("--out", **folder, default=Path("_build", "html"), help="default: _build/html")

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
    return parser
