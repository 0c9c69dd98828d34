"""`serve` and `replay`."""

from dataclasses import asdict
from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from notchwise.cli import options
from notchwise.cli.boards import read_image
from notchwise.cli.output import print_json, progress_bar, say, say_now, until_interrupted
from notchwise.cli.planning import load_both, plan_as_built
from notchwise.errors import InputError


def serve(
    image: Annotated[Path | None, Option(metavar="FILE", help="Upload this image first.")] = None,
    listen: options.Listen = 7070,
    flash: Annotated[
        Path, Option(metavar="DIR", help="The board's flash. It is kept, so the next start goes on from it.")
    ] = Path("notchwise-board"),
    json: Annotated[bool, Option("--json", help="Print one line of JSON once the board is ready.")] = False,
) -> None:
    """Offer a virtual board as a TCP port on this machine, until Ctrl-C.

    Example: notchwise serve --image tram.nwt --listen 7070
    """
    from notchwise.bench.serving import Relay, board_on
    from notchwise.device.loopback import LOOPBACK, listening

    data = read_image(image) if image else None
    with until_interrupted(), listening(listen) as listener, board_on(flash, data) as board:
        url = f"socket://{LOOPBACK}:{listener.getsockname()[1]}"
        if json:
            say_now(dumps({"port": url, "flash": str(flash.resolve())}))
        else:
            say_now(f"A virtual board is ready: give any command --port {url}")
            say_now(f"Its flash is kept in {flash}. Ctrl-C cuts its power.")
        Relay(board, listener).run()


def replay(
    recording: Annotated[Path, Argument(metavar="RECORDING", help="A bench run, from Rig.save.")],
    port: options.Port = "virtual",
    vehicle: Annotated[
        str | None, Option("--vehicle", metavar="VEHICLE", help="With --route: also check against the float reference.")
    ] = None,
    route: Annotated[
        str | None, Option("--route", metavar="ROUTE", help="The route that the image was built for.")
    ] = None,
    leg: options.Legs = None,
    reverse: options.Reverse = False,
    supplement: options.Supplement = None,
    law: options.Law = None,
    cap: options.Cap = None,
    late_price: options.LatePrice = None,
    share_time: options.ShareTime = False,
    json: options.Json = False,
) -> None:
    """Give a board a recorded bench run again, and see that every report is the same.

    Example: notchwise replay run.nwr --vehicle kt4su --route hop-300m
    """
    from notchwise.bench.verdict import BenchVerdict, against_reference, replayed
    from notchwise.formats.recordings.bench_run import load_bench_run

    if bool(vehicle) != bool(route):
        raise InputError("the float reference needs both --vehicle and --route")
    run = load_bench_run(recording)
    both = load_both(vehicle, route, reverse) if vehicle and route else None
    with progress_bar() as progress:
        verdict = replayed(run, port, progress)
        if both:
            planned = plan_as_built(both, leg, supplement, law, cap, late_price, share_time, progress)
            verdict = BenchVerdict(verdict.ticks, verdict.checks + against_reference(run, planned, progress).checks)
    if json:
        checks = [asdict(check) | {"met": check.met} for check in verdict.checks]
        outcome = {"passed": verdict.passed, "ticks": verdict.ticks, "port": port}
        print_json(outcome | {"first_diverging_tick": verdict.first_diverging_tick, "checks": checks})
    else:
        say(f"{'PASSED' if verdict.passed else 'FAILED'}: {verdict.ticks:,} ticks of {recording} on the port {port}")
        for check in verdict.checks:
            say(f"  {'FAILED' if check.failed else 'ok':6}  {check}")
        for remedy in dict.fromkeys(check.remedy for check in verdict.checks if check.failed):
            say(f"  What to do: {remedy}")
    if not verdict.passed:
        raise Exit(1)
