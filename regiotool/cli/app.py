"""The ``regiotool`` command: finds the subcommand, and turns errors into one message."""

import importlib
import io
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import regiotool
from regiotool.cli.option_groups import expand_groups
from regiotool.cli.output import printable
from regiotool.errors import RegiotoolError, ServiceError
from regiotool.messages import COMMAND

# By job, with the everyday ones first. Each is the function `command` of a module in regiotool.cli.
JOBS = {
    "Start here": {"demo": "atlas.demo", "serve": "site.serve"},
    "A site": {
        "site": "site.site",
        "sites": "site.sites",
        "series": "site.series",
        "floods": "records.floods",
        "rivers": "site.rivers",
    },
    "Maps of a region": {
        "build": "atlas.build",
        "validate": "atlas.validate",
        "sample": "site.sample",
        "export": "atlas.export",
        "qgis-plugin": "atlas.qgis_plugin",
    },
    "Get and check data": {
        "fetch flows": "fetch.flows",
        "fetch rain": "fetch.rain",
        "fetch dem": "fetch.dem",
        "fetch annual-rain": "fetch.annual_rain",
        "inspect": "records.inspect",
        "stats": "records.stats",
        "rain screen": "rain.screen",
        "rain stats": "rain.stats",
        "rain runoff": "rain.runoff",
    },
    "A project's study": {
        "energy": "plant.energy",
        "revenue": "risk.revenue",
        "storage": "risk.storage",
        "transpose": "records.transpose",
        "generate daily": "risk.generate_daily",
        "generate monthly": "risk.generate_monthly",
        "tailrace": "plant.tailrace",
    },
}
COMMANDS = {name: module for job in JOBS.values() for name, module in job.items()}
GROUP_HELP = {
    "fetch": "Download gauges, records, terrain and rain.\n\n"
    "Example: regiotool fetch flows --state SC -o ana",
    "generate": "Generate synthetic flows.\n\n"
    "Example: regiotool generate monthly flows.csv -o scenarios.csv",
    "rain": "Screen rain gauges, and go from rain to runoff.\n\n"
    "Example: regiotool rain screen annual_rain.csv",
}


class _Listing(TyperGroup):
    """Help that lists the commands by job, each with its whole first paragraph."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        by_job = {title: [name.split()[0] for name in job] for title, job in JOBS.items()}
        for title, names in ({"Commands": list(self.commands)} if ctx.parent else by_job).items():
            listed = [name for name in dict.fromkeys(names) if name in self.commands]
            with formatter.section(title):
                formatter.write_dl([(name.ljust(11), self._summary(name)) for name in listed])

    def _summary(self, name: str) -> str:
        return " ".join(str(self.commands[name].help).split("\n\n")[0].split())


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"regiotool {regiotool.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Regional flow maps, and the firm energy of small hydropower plants at ungauged sites.

    Example: regiotool site --lat -20.5 --lon -43.9 --area 400 --head 40
    """


def make_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """The application. Where ``arguments`` name a command, only that one is loaded."""
    app = typer.Typer(
        callback=_root,
        cls=_Listing,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    named = [name for name in COMMANDS if name.split() == list(arguments[: len(name.split())])]
    groups = {"": app}
    for name in named or COMMANDS:
        group, _, last = name.rpartition(" ")
        if group not in groups:
            groups[group] = typer.Typer(cls=_Listing, help=GROUP_HELP[group], no_args_is_help=True)
            app.add_typer(groups[group], name=group)
        module = importlib.import_module(f"regiotool.cli.{COMMANDS[name]}")
        groups[group].command(last)(expand_groups(module.command))
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Bad input exits with status 2, a failing disk or service with 1."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every name
    try:
        with COMMAND.speaking():
            make_app(arguments)(list(arguments), prog_name="regiotool")
    except RegiotoolError as error:
        print(f"Error: {printable(error)}", file=sys.stderr)
        sys.exit(1 if isinstance(error, ServiceError) else 2)
    except OSError as error:
        place = f"{printable(error.filename)}: " if error.filename else ""
        print(f"Error: {place}{printable(error.strerror or error)}.", file=sys.stderr)
        bad_path = FileNotFoundError | PermissionError | IsADirectoryError | NotADirectoryError
        sys.exit(2 if isinstance(error, bad_path | FileExistsError) else 1)
