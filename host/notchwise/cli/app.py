"""The `notchwise` command. Commands import the library when they run, so that help is quick."""

import io
import os
import sys
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperGroup

from notchwise.cli import bench, boards, building, checking, day, desk, planning, service, validating
from notchwise.cli.depot import estimate, norm, size_storage, size_traction, survey, trial, trip_report, trips
from notchwise.cli.imports import gtfs, osm
from notchwise.errors import NotchwiseError


class QuickGroup(TyperGroup):
    """A command group that starts without importing pydantic.

    Typer imports pydantic to check any option value that is not a bool. That includes a group's --help when it was not
    given, so its default is set to False here.
    """

    def get_help_option(self, ctx: Any) -> Any:  # noqa: ANN401
        if option := super().get_help_option(ctx):
            option.default = False
        return option


app = typer.Typer(
    cls=QuickGroup,
    help="A driver advisory unit for trams and multiple units. Start with: notchwise demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command()(validating.demo)
app.command()(desk.drive)
app.command()(estimate.estimate)
app.command()(planning.plan)
app.command()(building.build)
app.command()(validating.validate)
app.command("validate-day")(day.validate_day)
app.command()(survey.survey)
app.command()(norm.norm)
app.command()(boards.deploy)
app.command()(checking.check)
app.command()(boards.upload)
app.command()(service.limits)
app.command()(boards.inspect)
app.command()(boards.settings)
app.command()(boards.monitor)
app.command()(boards.bench)
app.command()(bench.serve)
app.command()(bench.replay)


def group(name: str, about: str, *commands: Callable[..., None]) -> None:
    example = (commands[0].__doc__ or "").strip().splitlines()[-1].strip()
    branch = typer.Typer(cls=QuickGroup, help=f"{about}\n\n{example}", no_args_is_help=True, rich_markup_mode=None)
    for each in commands:
        branch.command()(each)
    app.add_typer(branch, name=name)


group("trips", "Fetch and read what the cab has recorded.", trips.pull, trips.fit, trip_report.report, trial.compare)
group("import", "Make a route file from public data.", gtfs.gtfs, osm.osm)
group("size", "Size equipment for a line.", size_storage.storage, size_traction.traction)


def main() -> None:
    # Our matrices are small, and a pool of threads only slows them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A stop's name may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="notchwise")
    except NotchwiseError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
