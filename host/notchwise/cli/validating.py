"""`validate` and `demo`."""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.boards import read_image
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.cli.planning import load_both, plan_as_built
from notchwise.errors import BoardError, InputError
from notchwise.report.files import check_outputs, write_file

if TYPE_CHECKING:
    from notchwise.validation.result import Validation

SCENARIOS = (
    "One of: late-departure, long-dwell, red-light, red-light-at-platform, request-stop, overshoot, load, "
    "wheel-wear, slip, head-wind, noise, force-lag, weak-brakes, wrong-gradient, storage-sensor, "
    "full-line."
)


def validate(
    vehicle: options.Vehicle,
    route: options.Route,
    leg: options.Legs = None,
    reverse: options.Reverse = False,
    supplement: options.Supplement = None,
    law: options.Law = None,
    cap: options.Cap = None,
    late_price: options.LatePrice = None,
    port: options.Port = "virtual",
    driver: Annotated[
        str | None,
        Option(
            metavar="skilled|human|ideal|FILE",
            help="Who drives. By default, the driver that --image was built for; else skilled on a street, or ideal.",
        ),
    ] = None,
    scenario: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"What goes wrong; may be repeated. {SCENARIOS}")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The random seed for the driver, the street and the scenarios.")] = 0,
    share_time: options.ShareTime = False,
    image: Annotated[Path | None, Option(metavar="FILE", help="Test this image in place of a fresh one.")] = None,
    realtime: Annotated[
        bool, Option("--realtime", help="Run on the board's clock, and count missed deadlines.")
    ] = False,
    replay: Annotated[
        str | None, Option(metavar="RECORDING", help="Feed this log, CSV or GPX to board and reference, in open loop.")
    ] = None,
    street: Annotated[
        str | None,
        Option(metavar="RIDE", help="Meet what held up this recorded ride, in place of a random street."),
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a report page. Its extra drives can double the time.")
    ] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write the checks as JUnit XML.")] = None,
    trace: Annotated[Path | None, Option(metavar="FILE.csv", help="Write a row for every tick.")] = None,
    json: options.Json = False,
) -> None:
    """Drive a simulated trip on a board's advice, and judge both the board and the advice.

    Example: notchwise validate kt4su hop-300m --driver skilled --report hop.html
    """
    from notchwise.report.data import junit_xml, trace_csv, validation_json

    check_outputs([report, junit, trace], [vehicle, route, image, replay, street])
    both = load_both(vehicle, route, reverse)
    with progress_bar() as progress:
        planned = plan_as_built(both, leg, supplement, law, cap, late_price, share_time, progress)
        result = notchwise.validate(
            planned,
            port=port,
            image=read_image(image) if image else None,
            realtime=realtime,
            replay=replay,
            street=street,
            driver=driver,
            scenarios=scenario or (),
            seed=seed,
            progress=progress,
        )
    print_notes([*planned.notes, *result.notes])
    if report:
        from notchwise.report.page import report_html

        write_file(report, report_html([result]))
    if junit:
        write_file(junit, junit_xml(result))
    if trace:
        write_file(trace, trace_csv(result))
    if json:
        print_json(validation_json(result))
    else:
        _print(result, in_full=True)
    _finish([result])


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the images and the report.")] = Path(
        "notchwise-demo"
    ),
    json: options.Json = False,
) -> None:
    """Build images for the bundled tram and hybrid, validate them on the virtual board, and write a report.

    Example: notchwise demo --out first-run
    """
    from notchwise.report.data import validation_json
    from notchwise.report.page import report_html
    from notchwise.validation.demo import demo as run_demo

    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be made a folder: {error.strerror}") from None
    with progress_bar() as progress:
        images, results = run_demo(progress)
    for name, image in images.items():
        write_file(out / name, image)
    report = out.resolve() / "report.html"
    write_file(report, report_html(results))
    if json:
        runs = [validation_json(result) for result in results]
        print_json({"passed": all(result.passed for result in results), "report": str(report), "runs": runs})
    else:
        for result in results:
            _print(result, in_full=False)
        say(f"Images: {', '.join(str(out / name) for name in images)}")
        say(f"Report: {report}")
        say(f"To drive the tram yourself, in your browser: {_command()} drive kt4su town-street")
    _finish(results)


def _command() -> str:
    """`make demo` runs it from a virtual environment that is not on the path."""
    return "notchwise" if shutil.which("notchwise") or Path(sys.argv[0]).suffix else sys.argv[0]


def _print(result: "Validation", in_full: bool) -> None:
    from notchwise.report import wording

    say(wording.headline(result))
    say(f"  {wording.verdicts(result)}")
    for check in result.checks:
        if check.failed:
            say(f"  {check}")
    for remedy in wording.remedies(result):
        say(f"  What to do: {remedy}")
    if result.first_diverging_tick is not None:
        say(f"  First diverging tick: {result.first_diverging_tick}")
    say(f"  {wording.source(result)}")
    if result.legs:
        say(f"  {wording.savings(result)}")
        say(f"  {wording.lateness(result)}")
    for line in wording.hybrid_costs(result.hybrid) if result.hybrid else ():
        say(f"  {line}")
    for table in (wording.checks_table(result), wording.legs_table(result)) if in_full else ():
        if table.rows:
            say()
            print_table(table)


def _finish(results: "list[Validation]") -> None:
    for result in results:
        if result.error:
            raise BoardError(result.error)
    if not all(result.passed for result in results):
        raise Exit(1)
