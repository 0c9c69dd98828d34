"""The firmware against the float reference, by `validate`, and how fast each kind of board drives.

The two bundled lines run whole on the virtual board, and the rest in process. The cue is what the driver sees, and the
advice adds the notch and the handle. The last two columns count the results that the reference took over from the
board, among all its forecasts.

The virtual board spends most of its time running bytecode. It is a process of its own, and its CPU time is included.
"""

from support.data import planned
from support.host.trips import drive

from benchmarks.lines import FEED, FREIBURG, TRAM, built, vehicle_and_route
from benchmarks.section import Job, cpu_s, folded, need_data, percent, table, table_of
from notchwise import build_image, plan, validate
from notchwise.device.in_process import IN_PROCESS
from notchwise.device.virtual import VIRTUAL
from notchwise.tick import TICK_S

BUNDLED = (("kt4su", TRAM), ("hybrid-demu", "regional-line"))
BOARDS = {VIRTUAL: "virtual board", IN_PROCESS: "in process"}


def jobs(options):
    need_data(FEED)
    bundled = (("kt4su", "hop-300m"),) if options.sample else BUNDLED
    made = {("line", route): Job(25, whole_line, vehicle, route) for vehicle, route in bundled}
    made |= {("line", f"{route} by legs"): Job(25, each_leg, vehicle, route) for vehicle, route in bundled}
    made |= {("line", line): Job(20, imported_line, line) for line in list(FREIBURG)[-1 if options.sample else 0 :]}
    return made | {("speed", TRAM): Job(40, speeds, options)}


def row(name, results):
    failed = {check.name for result in results for check in result.checks if check.failed}
    failed |= {result.error for result in results if result.error}
    return {
        "line": name,
        "firmware": BOARDS[results[0].port],
        "validation": f"fails: {'; '.join(sorted(failed))}" if failed else "passes",
        "target speed off by at most": f"{max(result.max_speed_error_kmh for result in results):.3f} km/h",
        "ticks with the same cue": percent(min(result.cue_agreement for result in results), 2),
        "ticks with the same advice": percent(min(result.advice_agreement for result in results), 2),
        "taken over": f"{sum(result.trace['tie'].sum() for result in results):.0f}",
        "forecasts": sum(result.trace.forecasts for result in results),
    }


def whole_line(vehicle, route):
    return row(f"{vehicle} on {route}", [validate(planned(vehicle, route))])


def each_leg(vehicle, route):
    legs = [planned(vehicle, route, leg=leg.leg) for leg in planned(vehicle, route).legs]
    return row(f"{vehicle} on each leg of {route} alone", [validate(leg, port=IN_PROCESS) for leg in legs])


def imported_line(line):
    whole = plan(*vehicle_and_route(line))
    return row(line, [validate(whole, port=IN_PROCESS, image=build_image(whole))])


def speeds(options):
    whole, tables, _ = built(options, "hop-300m" if options.sample else TRAM)
    runs = {
        "the firmware in process, with the simulated vehicle and driver": lambda: drive(whole, tables),
        "`validate --port in-process`, which adds the tables and the reference": lambda: validate(
            whole, port=IN_PROCESS
        ),
        "`validate` on the virtual board": lambda: validate(whole),
    }
    rows = []
    for name, run in runs.items():
        start_s = cpu_s()
        ticks = run().ticks
        taken_s = cpu_s() - start_s
        rows.append((name, f"{taken_s:.1f} s", f"{ticks * TICK_S / taken_s:.0f}"))
    return rows


def tables(results, options):
    return {
        "agreement": table_of(folded([each for (kind, _), each in results.items() if kind == "line"], options)),
        "speed": table(("a trip on tram-line", "CPU time", "times real time, on one core"), results["speed", TRAM]),
    }
