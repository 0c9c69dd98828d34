"""The `notchwise` command. Commands import the library when they run, so that help is quick."""

import os
import sys

import typer

from notchwise.cli import planning, validating
from notchwise.errors import NotchwiseError

app = typer.Typer(
    help="A driver advisory unit for trams and multiple units. Start with: notchwise demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command()(validating.demo)
app.command()(planning.plan)
app.command()(planning.build)
app.command()(validating.validate)


def main() -> None:
    # Our matrices are small, and a pool of threads only slows them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="notchwise")
    except NotchwiseError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
