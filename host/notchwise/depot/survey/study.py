"""A survey: what recorded trips say of a route and a vehicle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.depot.survey.currents import VOLTAGES, CurrentFit, Drive, fit_currents
from notchwise.depot.survey.forces import ForceFit, fit_forces
from notchwise.depot.survey.passes import (
    ROUGH_SHARE,
    Pass,
    by_own_wheel,
    on_leg,
    passes_of,
    with_hold_ups,
    with_measured_legs,
)
from notchwise.depot.survey.samples import Samples, has_finer_handle, samples_of, steady_steps
from notchwise.depot.survey.street import looks_like_street, with_learnt_street
from notchwise.errors import InputError
from notchwise.formats.native.vehicle_writer import Measured, NotchTable
from notchwise.model.demand import believed
from notchwise.model.matching import FIT_SHARE
from notchwise.model.recording import Recording
from notchwise.model.rides import Ride, rides_in
from notchwise.model.route import Route
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

LEAST_STEPS = 50
LEAST_NOTCH_STEPS = 10
CONFIRMED = 0.04
"""A drive whose forces and currents are all within this share of the measured ones stays as the file has it."""
TABLE_POINTS = 41
BEST_EFFICIENCY = 0.97
SEEN_M = 25.0
FEW_TRIPS = 5
SPLIT_RUNS = 2
"""A reading of the recordings that needs one more trip must explain this many more runs."""


@dataclass(frozen=True)
class NotchResult:
    notch: int
    steps: int
    force_ratio: float | None
    current_ratio: float | None
    """These two are over the file's, on average over the readings. None if there are too few."""


@dataclass(frozen=True, eq=False)
class Survey:
    before: Route
    route: Route
    passes: Sequence[Pass]
    measured: Measured
    notches: tuple[NotchResult, ...] = ()
    resistance_ratio: float | None = None
    """Over the file's, at the speeds that were run."""
    seen_m: Array | None = None
    """The places where the gradient was measured."""
    notes: tuple[str, ...] = ()


def survey(
    vehicle: Vehicle,
    route: Route,
    recordings: Sequence[Recording],
    back: Sequence[Recording] = (),
    street: bool | None = None,
) -> Survey:
    """Those in `back` ran against the route's direction. For the others, the places or the legs' lengths tell.

    `street` says whether the line runs on one. By default, the route or else the rides say.
    """
    given = [(each, None) for each in recordings] + [(each, True) for each in back]
    trips = list(
        {each.speeds_m_s.tobytes(): (by_own_wheel(believed(each, vehicle)), way) for each, way in given}.values()
    )
    # Where many stops are passed, a rough fit can take a traffic light for a stop. So the file's lengths get a try too.
    tries = [_laid(trips, route, shares) for shares in ((ROUGH_SHARE, FIT_SHARE), (FIT_SHARE,))]
    rides, passes, measured = max(tries, key=lambda each: len(each[1]) - SPLIT_RUNS * len(each[0]))
    if not passes:
        raise InputError(f"no recording has standstills that fit the stops of {route.name}; check the route")
    out = [ride for ride in rides if ride.runs and not ride.back]
    if street is None:
        street = bool(route.street) or looks_like_street(measured, out)
    measured = with_learnt_street(vehicle, measured, out) if street and out else with_hold_ups(measured, passes)
    samples = samples_of(passes, measured, vehicle)
    undirected = sum(ride.either_way for ride in rides)
    finer = len({each.trip for each in passes if has_finer_handle(each.recording, vehicle)})
    unrecorded = sum(not on_leg(passes, n + 1) for n in range(route.leg_count))
    counts = {
        "trips are in more than one file, and count once": len(given) - len(trips),
        "trips do not fit the route's stops, and are left out": sum(not ride.runs for ride in rides),
        "trips fit both directions, and are taken to run the route's; give the others with --back": undirected,
        "trips have a handle with more steps than the file's, so the current tells their notches": finer,
        "legs were not recorded, and keep their lengths": unrecorded,
    }
    notes = [f"{count} {what}." for what, count in counts.items() if count]
    if street and out:
        notes.append(f"The street is learnt from {len(out)} trips in this direction. For the way back, give --reverse.")
    known = {note for each, _ in given for note in each.notes}
    notes += dict.fromkeys(note for each, _ in trips for note in each.notes if note not in known)
    result = Survey(route, measured, passes, Measured(), notes=(_origin(passes), *notes))
    if len(samples.run):
        drive = Drive(vehicle)
        currents = fit_currents(samples, drive)
        if len(steps := steady_steps(samples, currents.notches, currents.misfits)) >= LEAST_STEPS:
            forces = fit_forces(samples, currents, steps, drive, vehicle, measured)
            return _with_forces(result, vehicle, drive, samples, currents, forces)
    lack = "Gradients, resistance and notches are as before: they need more readings with the current or the handle."
    return replace(result, notes=(*result.notes, lack))


def _laid(
    trips: Sequence[tuple[Recording, bool | None]], route: Route, shares: Sequence[float]
) -> tuple[list[Ride], list[Pass], Route]:
    """The rides are matched once for each share, each time to the lengths that were measured the time before."""
    measured = route
    for share in shares:
        rides = [ride for each, way in trips for ride in rides_in(each, measured, way, share)]
        passes = [each for number, ride in enumerate(rides) for each in passes_of(ride, number, route)]
        measured = with_measured_legs(route, passes)
    return rides, passes, measured


def _origin(passes: Sequence[Pass]) -> str:
    out, home = (len({each.trip for each in passes if each.back == back}) for back in (False, True))
    few = " Ten each way would be surer." if min(out, home) < FEW_TRIPS else ""
    return f"Surveyed from recorded trips: {out} in the route's direction and {home} against it.{few}"


def _with_forces(
    result: Survey, vehicle: Vehicle, drive: Drive, samples: Samples, currents: CurrentFit, forces: ForceFit
) -> Survey:
    metered = not np.isnan(samples.currents_a).all()
    notches = currents.notches[forces.steps]
    speeds_m_s = samples.speeds_m_s[forces.steps]
    terms = drive.terms(currents.voltages[forces.steps], notches, speeds_m_s)
    ratios = 1 + np.array([terms @ forces.unknowns, terms @ currents.unknowns])
    by_notch = []
    for notch in range(1, vehicle.drive.notches + 1):
        own = ratios[:, notches == notch]
        force, current = own.mean(axis=1).tolist() if own.shape[1] >= LEAST_NOTCH_STEPS else (None, None)
        by_notch.append(NotchResult(notch, own.shape[1], force, current if metered else None))
    held = (ratios[:, notches == each.notch] for each in by_notch if each.force_ratio)
    differs = any(np.sqrt(np.mean((own - 1) ** 2, axis=1)).max() > CONFIRMED for own in held)
    air_n = (vehicle.coasting_resistance or vehicle.resistance).quadratic_n_s2_m2 * speeds_m_s**2
    air_share = float(air_n.sum() / max(vehicle.running_resistance_n(speeds_m_s).sum(), 1e-9))
    of_current = currents.unknowns if metered else forces.unknowns
    table = _table(vehicle, drive, forces.unknowns, of_current) if differs else None
    seen_m = np.sort(samples.positions_m[forces.steps])
    return replace(
        result,
        route=replace(result.route, gradients=forces.gradients),
        measured=Measured((max(forces.rolling, 0.0), max(forces.air, 0.0)) if forces.both_ways else None, table),
        notches=tuple(by_notch),
        resistance_ratio=forces.rolling + air_share * (forces.air - forces.rolling) if forces.both_ways else None,
        seen_m=seen_m,
        notes=(*result.notes, *_force_notes(result.route, forces, seen_m, by_notch, differs)),
    )


def _force_notes(
    route: Route, forces: ForceFit, seen_m: Array, notches: Sequence[NotchResult], differs: bool
) -> Iterator[str]:
    ends_m = route.stops[0].position_m, route.stops[-1].position_m
    gaps_m = np.diff(np.concatenate([ends_m[:1], seen_m, ends_m[1:]]))
    unseen = gaps_m[gaps_m > SEEN_M].sum() / gaps_m.sum()
    yield f"Gradients are measured on {1 - unseen:.0%} of the line. Speeds scatter by {forces.error_m_s:.3f} m/s."
    if not forces.both_ways:
        yield "With trips one way only, a gradient cannot be told from resistance. The file's resistance is kept."
    yield "The file's mass and line voltage are taken to be the means of these trips. Brakes are not measured."
    if rare := [str(each.notch) for each in notches if each.force_ratio is None]:
        yield f"These notches were seldom held, and follow the others: {', '.join(rare)}."
    if differs:
        yield "The drive differs from the file's, so it is written as a table of notches."
    else:
        yield f"The file's drive is kept, as no notch that was measured is over {CONFIRMED:.0%} off."


def _table(vehicle: Vehicle, drive: Drive, of_force: Array, of_current: Array) -> NotchTable:
    """A vehicle file's forces are without what the resistance differs by under power, which the ladder's include."""
    speeds_m_s = np.linspace(0, vehicle.max_speed_m_s, TABLE_POINTS)
    nominal = np.full(TABLE_POINTS, len(VOLTAGES) // 2)
    forces_n = drive.corrected(drive.forces_n, of_force, nominal, speeds_m_s)[1:] - vehicle.power_bonus_n(speeds_m_s)
    forces_n = np.maximum.accumulate(forces_n.clip(min=0))
    currents_a = drive.corrected(drive.currents_a, of_current, nominal, speeds_m_s)[1:]
    least_a = forces_n * speeds_m_s / BEST_EFFICIENCY / vehicle.line_voltage_v
    return NotchTable(speeds_m_s, forces_n, np.maximum.accumulate(np.maximum(currents_a, least_a)))
