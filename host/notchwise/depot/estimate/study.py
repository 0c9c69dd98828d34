"""What the advice would have saved on recorded rides, at equal lateness.

A few rides are driven again at several prices of lateness. That gives a curve of energy against lateness, and the
price that comes nearest to the real drivers' lateness. Every ride is then driven at that price, and the curve
makes up for the difference in lateness that is left.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import stats

from notchwise.depot.dips import steadied
from notchwise.depot.estimate import accounts
from notchwise.depot.estimate.accounts import Motion, legs_kwh
from notchwise.depot.estimate.lines import completed
from notchwise.depot.estimate.redriving import Order, Redriven, redrive
from notchwise.depot.estimate.streets import street_met
from notchwise.errors import InputError
from notchwise.model.demand import believed
from notchwise.model.recording import Recording
from notchwise.model.rides import Ride, rides_in
from notchwise.model.route import Route
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle
from notchwise.planning.line import Law, Plan, Progress, no_progress, plan
from notchwise.simulation.recorded_runs import runs_of
from notchwise.simulation.recorded_street import RecordedStreet
from notchwise.tables.build import build_tables, repriced
from notchwise.tables.image.writer import write_image
from notchwise.tables.parallel import on_all_cores

PRICE_FACTORS = (0.1, 0.4, 1.0, 3.0, 12.0)
"""Multiples of the default price of lateness."""
SAMPLE = 3
"""So many drives make each point of the curve. With fewer rides, one is driven by several drivers."""
EQUAL_S = 2.0
"""Mean latenesses this near count as equal. A driver's reaction alone varies as much."""
CONFIDENCE = 0.95
LEAST_RIDES = 3
"""With fewer, the interval is over the legs."""
MOST_ALIKE = 3


class Point(NamedTuple):
    price_kwh_per_min: float
    energy_kwh: float
    late_s: float


@dataclass(frozen=True, eq=False)
class Case:
    """One ride, as recorded and as advised. Arrays have a value for each leg, in the order of the route as given."""

    ride: Ride
    street: RecordedStreet
    recorded: Motion
    advised: Motion
    recorded_kwh: Array
    advised_kwh: Array
    noise_kwh: float
    """What the recorder had added to the recorded energy. It has been taken off."""
    advised_late_s: float
    measured_ratio: float | None
    """The measured energy over the modelled one. Both energies have been scaled by it."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Energies are net, and means a ride."""

    vehicle: Vehicle
    route: Route
    cases: Sequence[Case]
    curve: Sequence[Point]
    """In order of price, and moved to pass through the result of all the rides."""
    price_kwh_per_min: float
    recorded_kwh: float
    advised_kwh: float
    """At the recorded lateness."""
    recorded_late_s: float
    advised_late_s: float
    """As it was driven, before the curve made up the difference."""
    interval: tuple[float, float]
    other_vehicles: dict[str, float]
    """The saving with other vehicle data."""
    half_following: float
    """The saving of a driver who follows the cues on every second run."""
    hidden_hills: float | None
    """The share of the recorded energy that unknown hills could account for. None if the route has gradients."""
    notes: tuple[str, ...]

    @property
    def saving(self) -> float:
        return 1 - self.advised_kwh / self.recorded_kwh

    @property
    def noise(self) -> float:
        return fmean(case.noise_kwh for case in self.cases) / self.recorded_kwh


class _Driving:
    """The rides on their streets, and the advice for each direction at each price."""

    def __init__(self, vehicle: Vehicle, route: Route, rides: Sequence[Ride], progress: Progress) -> None:
        self.rides = [steadied(ride) for ride in rides]
        self.progress = progress
        self.notes: list[str] = []
        self.plans: dict[bool, Plan] = {}
        for back in {ride.back for ride in rides}:
            own = [ride for ride in rides if ride.back == back]
            way, notes = completed(vehicle, route.reversed() if back else route, own)
            self.plans[back] = plan(vehicle, way, law=Law.OPTIMAL)
            self.notes += notes
        self.streets = [street_met(self.plans[ride.back], ride) for ride in self.rides]
        self.recorded = [_motion(self.plans[ride.back], ride) for ride in self.rides]
        self._raw = [_motion(self.plans[ride.back], ride) for ride in rides]
        self.tables = {back: build_tables([each], progress=progress) for back, each in self.plans.items()}
        self.default_price = next(iter(self.plans.values())).late_price_in_use_kwh_per_min
        self._images: dict[tuple[bool, float], bytes] = {}

    def order(self, number: int, factor: float, seed: int, own_way: Sequence[int] = ()) -> Order:
        back = self.rides[number].back
        if (back, factor) not in self._images:
            priced = replace(self.plans[back], late_price_kwh_per_min=factor * self.default_price)
            self._images[back, factor] = write_image(repriced(self.tables[back], [priced]))
        image = self._images[back, factor]
        return Order(self.streets[number], self.tables[back], image, seed, self.recorded[number], own_way)

    def run(self, orders: Sequence[Order], task: str) -> list[Redriven]:
        return on_all_cores(redrive, orders, task, self.progress)

    def case(self, number: int, drives: Sequence[Redriven]) -> Case:
        ride, street, recorded = self.rides[number], self.streets[number], self.recorded[number]
        line = street.plan.vehicle, street.plan.route
        recorder = ride.recording.recorder
        noise_m_s = accounts.noise_of_m_s(self._raw[number], recorder)
        # The advised driver's own work at the handle looks like a little noise too.
        own_m_s = accounts.noise_of_m_s(drives[0].motion, recorder)
        added_m_s = max(noise_m_s**2 - own_m_s**2, 0.0) ** 0.5
        noise_kwh = accounts.recorder_error_kwh(*line, drives[0].motion, recorder, added_m_s)
        recorded_kwh = legs_kwh(*line, recorded) - noise_kwh
        advised_kwh = np.mean([legs_kwh(*line, each.motion) for each in drives], axis=0)
        measured = not street.energy_estimated and min(street.energy_kwh, recorded_kwh.sum()) > 0
        ratio = street.energy_kwh / float(recorded_kwh.sum()) if measured else None
        recorded_kwh, advised_kwh = (
            (ratio or 1.0) * each[:: -1 if ride.back else 1] for each in (recorded_kwh, advised_kwh)
        )
        late_s = fmean(each.mean_lateness_s for each in drives)
        noise = (ratio or 1.0) * (float(noise_kwh.sum()) + accounts.taken_out_kwh(*line, self._raw[number], recorded))
        return Case(ride, street, recorded, drives[0].motion, recorded_kwh, advised_kwh, noise, late_s, ratio)

    def kwh(self, number: int, motion: Motion) -> Array:
        return legs_kwh(self.streets[number].plan.vehicle, self.streets[number].plan.route, motion)


def _motion(plan: Plan, ride: Ride) -> Motion:
    return accounts.joined([Motion(*run[3:]) for run in runs_of(ride, plan.route)])


def estimate(
    vehicle: Vehicle, route: Route, recordings: Sequence[Recording], progress: Progress = no_progress
) -> Estimate:
    if vehicle.hybrid:
        raise InputError(f"{vehicle.name} is a hybrid, whose costs depend on its sources; use validate --street for it")
    rides, notes = _rides(vehicle, route, recordings)
    driving = _Driving(vehicle, route, rides, progress)
    sample = list(enumerate(np.linspace(0, len(rides), SAMPLE, endpoint=False).astype(int).tolist()))
    orders = [driving.order(number, factor, seed) for factor in PRICE_FACTORS for seed, number in sample]
    tried = driving.run(orders, "Trying prices of lateness")
    by_factor = {factor: tried[at * SAMPLE : (at + 1) * SAMPLE] for at, factor in enumerate(PRICE_FACTORS)}
    curve = {
        factor: Point(
            factor * driving.default_price,
            fmean(driving.kwh(number, each.motion).sum() for (_, number), each in zip(sample, drives, strict=True)),
            fmean(each.mean_lateness_s for each in drives),
        )
        for factor, drives in by_factor.items()
    }
    aim_s = fmean(driving.streets[number].mean_lateness_s for _, number in sample)
    factor = min(curve, key=lambda each: (max(abs(curve[each].late_s - aim_s), EQUAL_S), abs(np.log(each))))

    rest = [number for number in range(len(rides)) if number not in dict(sample).values()]
    halves = [_half_of_the_runs(driving.streets[number], seed) for seed, number in sample]
    orders = [driving.order(number, factor, SAMPLE + number) for number in rest]
    orders += [driving.order(number, factor, seed, half) for (seed, number), half in zip(sample, halves, strict=True)]
    driven = driving.run(orders, "Driving the rides")
    pairs = [*zip([number for _, number in sample], by_factor[factor], strict=True), *zip(rest, driven, strict=False)]
    cases = {}
    for number, street in enumerate(driving.streets):
        drives = [each for own, each in pairs if own == number]
        if abandoned := next((each.abandoned for each in drives if each.abandoned), ""):
            notes.append(f"{street.source}: a ride is left out, because in simulation {abandoned}")
        else:
            cases[number] = driving.case(number, drives)
    if not cases:
        raise InputError(f"{notes[-1]}; check the vehicle and the route with notchwise validate")
    result = _summed(vehicle, route, list(cases.values()), curve, factor)
    sampled = [
        (cases[number], half, drive)
        for (_, number), half, drive in zip(sample, halves, driven[-SAMPLE:], strict=True)
        if number in cases
    ]
    notes += [*driving.notes, *_time_notes(driving), *_recording_notes(rides)]
    return replace(result, half_following=_half_following(result, sampled), notes=tuple(dict.fromkeys(notes)))


def _rides(vehicle: Vehicle, route: Route, recordings: Sequence[Recording]) -> tuple[list[Ride], list[str]]:
    distinct = {each.speeds_m_s.tobytes(): each for each in recordings}.values()
    found = [ride for each in distinct for ride in rides_in(believed(each, vehicle), route)]
    rides = [ride for ride in found if ride.runs]
    if not rides:
        raise InputError(
            f"no recording has standstills that fit the stops of {route.name}; give the route that was ridden"
        )
    notes = [
        f"{ride.recording.source}: does not fit the stops of {route.name}, and is left out"
        for ride in found
        if not ride.runs
    ]
    if len(distinct) < len(recordings):
        notes.append(f"rides that are given twice count once: {len(recordings) - len(distinct)}")
    return rides, notes


def _time_notes(driving: _Driving) -> Iterator[str]:
    if untimed := sum("taken to leave on time" in street.notes[-1] for street in driving.streets):
        yield f"rides that match no departure's time of day are taken to leave on time: {untimed}"


def _recording_notes(rides: Sequence[Ride]) -> Iterator[str]:
    """A note that many files have, but for its numbers, is given once."""
    alike = defaultdict(list)
    for note, source in {note: ride.recording.source for ride in rides for note in ride.recording.notes}.items():
        alike[re.sub(r"\d+", "", note.removeprefix(source))].append(note)
    for notes in alike.values():
        yield from notes if len(notes) <= MOST_ALIKE else [f"{notes[0]} (and likewise in {len(notes) - 1} more)"]


def _half_of_the_runs(street: RecordedStreet, seed: int) -> list[int]:
    served = [stop for stop in range(len(street.plan.legs)) if stop not in street.traffic.passed]
    return Random(seed).sample(served, (len(served) + 1) // 2)


def at_lateness(curve: Sequence[Point], late_s: float) -> float:
    """The curve's energy. Beyond its ends, it is that of the nearer end."""
    by_lateness = sorted(curve, key=lambda point: point.late_s)
    energies_kwh = np.minimum.accumulate([point.energy_kwh for point in by_lateness])
    return float(np.interp(late_s, [point.late_s for point in by_lateness], energies_kwh))


def _made_up_kwh(curve: Sequence[Point], from_s: float, to_s: float) -> float:
    """What it costs to be as late as `to_s` rather than `from_s`. A lateness under `EQUAL_S` counts as that."""
    return at_lateness(curve, max(to_s, EQUAL_S)) - at_lateness(curve, max(from_s, EQUAL_S))


def _summed(
    vehicle: Vehicle, route: Route, cases: Sequence[Case], tried: dict[float, Point], factor: float
) -> Estimate:
    recorded = np.array([case.recorded_kwh for case in cases])
    advised = np.array([case.advised_kwh for case in cases])
    recorded_kwh, driven_kwh = (float(each.sum()) / len(cases) for each in (recorded, advised))
    if min(recorded_kwh, tried[factor].energy_kwh) <= 0:
        raise InputError("these rides return more energy than they draw, so a saving has no share; add the way back")
    recorded_late_s = fmean(case.street.mean_lateness_s for case in cases)
    advised_late_s = fmean(case.advised_late_s for case in cases)
    scale, later_s = driven_kwh / tried[factor].energy_kwh, advised_late_s - tried[factor].late_s
    curve = [Point(price, scale * kwh, max(late_s + later_s, 0.0)) for price, kwh, late_s in tried.values()]
    advised_kwh = driven_kwh + _made_up_kwh(curve, advised_late_s, recorded_late_s)
    saving = 1 - advised_kwh / recorded_kwh
    axis = 1 if len(cases) >= LEAST_RIDES else 0
    margin = _margin(recorded.sum(axis), advised.sum(axis))
    some = cases[:: len(cases) // 10 + 1]
    as_filed = _ratio(some, vehicle)
    others = {name: saving + as_filed - _ratio(some, other) for name, other in accounts.other_vehicles(vehicle).items()}
    hills = None if any(route.gradients.values) else _hidden_hills(some)
    price = tried[factor].price_kwh_per_min
    figures = recorded_kwh, advised_kwh, recorded_late_s, advised_late_s
    return Estimate(
        vehicle, route, cases, curve, price, *figures, (saving - margin, saving + margin), others, saving, hills, ()
    )


def _margin(recorded_kwh: Array, advised_kwh: Array) -> float:
    """Half the width of the interval for a ratio of two sums."""
    ridden = (recorded_kwh != 0) | (advised_kwh != 0)
    recorded_kwh, advised_kwh = recorded_kwh[ridden], advised_kwh[ridden]
    if (count := len(recorded_kwh)) < 2:
        return 1.0
    misses_kwh = advised_kwh - recorded_kwh * advised_kwh.sum() / recorded_kwh.sum()
    error = misses_kwh.std(ddof=1) / count**0.5 / recorded_kwh.mean()
    return float(error * stats.t.ppf((1 + CONFIDENCE) / 2, count - 1))


def _ratio(cases: Sequence[Case], vehicle: Vehicle) -> float:
    """The advised energy over the recorded one, if another vehicle had made the very same motions."""
    sums_kwh = np.sum(
        [
            [legs_kwh(vehicle, case.street.plan.route, motion).sum() for motion in (case.advised, case.recorded)]
            for case in cases
        ],
        axis=0,
    )
    return float(sums_kwh[0] / sums_kwh[1])


def _hidden_hills(cases: Sequence[Case]) -> float:
    """A good trip that is reckoned on the wrong gradients seems to power and brake where it coasted."""
    added_kwh = 0.0
    for case in cases:
        vehicle, route = case.street.plan.vehicle, case.street.plan.route
        hilly_kwh, level_kwh = (
            legs_kwh(vehicle, each, case.advised).sum() for each in (accounts.with_hidden_hills(route), route)
        )
        added_kwh += (hilly_kwh - level_kwh) * (case.measured_ratio or 1.0)
    return max(added_kwh / sum(float(case.recorded_kwh.sum()) for case in cases), 0.0)


def _half_following(result: Estimate, sampled: Sequence[tuple[Case, Sequence[int], Redriven]]) -> float:
    """The runs without cues count with their recorded energy, so that the simulated driver does not better them."""
    lost_kwh, later_s = [], []
    for case, own_way, driven in sampled:
        street = case.street
        order = -1 if case.ride.back else 1
        mixed_kwh = (case.measured_ratio or 1.0) * legs_kwh(street.plan.vehicle, street.plan.route, driven.motion)
        own = False
        for stop, leg in enumerate(street.plan.legs):
            own = stop in own_way or (own and stop in street.traffic.passed)
            if own:
                mixed_kwh[leg.leg - 1] = case.recorded_kwh[::order][leg.leg - 1]
        lost_kwh.append(mixed_kwh.sum() - case.advised_kwh.sum())
        later_s.append(driven.mean_lateness_s - case.advised_late_s)
    if not sampled:
        return result.saving
    lateness_kwh = _made_up_kwh(result.curve, result.advised_late_s + fmean(later_s), result.advised_late_s)
    return result.saving - (fmean(lost_kwh) + lateness_kwh) / result.recorded_kwh
