"""An estimate in words, as tables and as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from notchwise.depot.estimate.accounts import HILL
from notchwise.depot.estimate.study import CONFIDENCE, EQUAL_S, LEAST_RIDES, Estimate
from notchwise.model.units import KILO, PERCENT, PERMILLE, Array
from notchwise.report.table import Table

DOUBTFUL_SHARE = 1 / 3
"""Noise or hills are warned of if they are this large beside the saving."""
LEAST_DOUBT = 0.01
MODEL_OFF = 0.2
ROUGH_STEP_S = 3.0
WITHOUT_TIMETABLE = 1000


@dataclass(frozen=True)
class Rates:
    trips_a_year: int | None
    price_per_kwh: float
    co2_g_per_kwh: float
    currency: str


def by_leg(result: Estimate) -> tuple[Array, Array]:
    """The mean energy as recorded and as advised, over the rides that ran each leg. NaN where none did."""
    recorded = np.array([case.recorded_kwh for case in result.cases])
    advised = np.array([case.advised_kwh for case in result.cases])
    counts = ((recorded != 0) & (advised != 0)).sum(axis=0)
    means = np.array([recorded.sum(axis=0), advised.sum(axis=0)]) / np.where(counts, counts, np.nan)
    return means[0], means[1]


def yearly(result: Estimate, rates: Rates) -> dict[str, float]:
    """For whole trips, which a ride over a part of the line is scaled up to."""
    ridden_m = fmean(np.ptp(case.recorded.positions_m) for case in result.cases)
    whole = (result.route.stops[-1].position_m - result.route.stops[0].position_m) / ridden_m
    trips = rates.trips_a_year or WITHOUT_TIMETABLE
    kwh = (result.recorded_kwh - result.advised_kwh) * whole * trips
    return {"trips": trips, "kwh": kwh, "money": kwh * rates.price_per_kwh, "co2_t": kwh * rates.co2_g_per_kwh / 1e6}


def percent(share: float) -> str:
    return f"{round(share / PERCENT, 1) + 0.0:.1f} %"


def headline(result: Estimate) -> str:
    change = f"{percent(abs(result.saving))} {'less' if result.saving >= 0 else 'more'}"
    return f"With the cues, these rides would have used {change} energy, at the same lateness."


def certainty(result: Estimate) -> str:
    count = len(result.cases)
    low, high = map(percent, result.interval)
    interval = f"The saving is {low.removesuffix(' %')} to {high}, with {CONFIDENCE / PERCENT:.0f} % confidence"
    if count < LEAST_RIDES:
        return (
            f"{interval} over the legs. {'One ride says' if count == 1 else 'Two rides say'} nothing about other "
            "drivers and days: record ten or more."
        )
    return f"{interval} over the {count} rides." + (" That includes no saving." if result.interval[0] <= 0 else "")


def year_sentence(result: Estimate, rates: Rates) -> str:
    year = yearly(result, rates)
    trips = f"{year['trips']:,} trips a year" if rates.trips_a_year else f"every {WITHOUT_TIMETABLE:,} trips"
    return (
        f"Over {trips}, that is {year['kwh']:,.0f} kWh, {year['money']:,.0f} {rates.currency} at "
        f"{rates.price_per_kwh:g} a kWh, and {year['co2_t']:,.1f} t of CO2 at {rates.co2_g_per_kwh:g} g a kWh."
    )


def warnings(result: Estimate) -> Iterator[str]:
    """What else could explain the result."""
    doubtful = max(DOUBTFUL_SHARE * abs(result.saving), LEAST_DOUBT)
    if result.advised_late_s > result.recorded_late_s + EQUAL_S < min(point.late_s for point in result.curve):
        yield (
            f"The advised driver cannot be as punctual as the real ones, and is at best "
            f"{min(point.late_s for point in result.curve) - result.recorded_late_s:.0f} s later. The saving does not "
            "allow for that. Check the route's limits and the vehicle's acceleration."
        )
    if without := sum(not case.ride.recording.recorder.has_speeds for case in result.cases):
        yield (
            f"Rides without recorded speeds: {without}. From positions alone, the saving was up to 5 points off in "
            "simulation. Record the receiver's own speed, once a second."
        )
    if abs(result.noise) > doubtful:
        yield (
            f"The recorder's noise and its steps {'added' if result.noise > 0 else 'hid'} about "
            f"{percent(abs(result.noise))} of the energy. That is allowed for, but only roughly, and it could explain "
            "much of the result. Record the receiver's own speed, once a second."
        )
    if max(case.ride.recording.recorder.step_s for case in result.cases) > ROUGH_STEP_S:
        yield "Some rides have fixes that are far apart, so how they were driven in between is assumed."
    if result.hidden_hills is not None and result.hidden_hills > doubtful:
        yield (
            f"The route has no gradients. Hills of {HILL / PERMILLE:g} per mille would look like "
            f"{percent(result.hidden_hills)} of waste that is no driver's fault. Unless the line is level, import it "
            "with --elevation."
        )
    ratios = [case.measured_ratio for case in result.cases if case.measured_ratio]
    if ratios and abs(fmean(ratios) - 1) > MODEL_OFF:
        yield (
            f"The measured energy is {fmean(ratios):.2f} times the model's for the same motion. The vehicle file or "
            "the gradients are off, so run notchwise survey first."
        )


def sources(result: Estimate) -> dict[str, str]:
    """What is measured, and what is modelled."""
    metered = sum(case.measured_ratio is not None for case in result.cases)
    energy = f", and the energy of {metered} of them" if metered else ""
    assumed = f" Assumed in its file: {'; '.join(result.vehicle.assumed)}." if result.vehicle.assumed else ""
    return {
        "Measured": f"The speeds, times, halts and dwells of the rides{energy}.",
        "Modelled": (
            f"{'The ratio of the two energies comes' if metered else 'Both energies come'} from the model of "
            f"{result.vehicle.name}, without auxiliaries.{assumed}"
        ),
        "Simulated": (
            "The advised trips. The real firmware advises an assumed skilled driver, who meets the recorded ride's "
            "halts, dwells and slow places, but not the real driver's own coasting or waits for the timetable. "
            "A red light lasts as long as it did, whenever the driver reaches it."
        ),
    }


def summary_table(result: Estimate) -> Table:
    rows = [
        ("as driven", f"{result.recorded_kwh:.2f}", f"{result.recorded_late_s:.0f}"),
        ("as advised, at that lateness", f"{result.advised_kwh:.2f}", f"{result.recorded_late_s:.0f}"),
    ]
    return Table(("", "kWh a ride", "s late at a stop"), rows)


def prices_table(result: Estimate) -> Table:
    rows = [
        (f"{price:.3g}", f"{late_s:.0f}", f"{kwh:.2f}", percent(1 - kwh / result.recorded_kwh))
        for price, kwh, late_s in result.curve
    ]
    return Table(("--late-price", "s late at a stop", "kWh a ride", "saving"), rows, ())


def variants(result: Estimate) -> dict[str, float]:
    return {
        **{f"with {name}": saving for name, saving in result.other_vehicles.items()},
        "if drivers follow the cues on half of their runs": result.half_following,
    }


def variants_table(result: Estimate) -> Table:
    rows = [(name, percent(saving)) for name, saving in ({"as estimated": result.saving} | variants(result)).items()]
    return Table(("", "saving"), rows)


def estimate_json(result: Estimate, rates: Rates) -> dict[str, Any]:
    stops = result.route.stops
    legs = [
        {"leg": leg, "to": stops[leg].name, "km": stops[leg].position_m / KILO, "recorded_kwh": was, "advised_kwh": now}
        for leg, (was, now) in enumerate(np.transpose(by_leg(result)).tolist(), 1)
        if not np.isnan(was)
    ]
    return {
        "rides": len(result.cases),
        "recorded_kwh": result.recorded_kwh,
        "advised_kwh": result.advised_kwh,
        "saving_percent": result.saving / PERCENT,
        "interval_percent": [each / PERCENT for each in result.interval],
        "recorded_late_s": result.recorded_late_s,
        "advised_late_s": result.advised_late_s,
        "late_price_kwh_per_min": result.price_kwh_per_min,
        "prices": [point._asdict() for point in result.curve],
        "year": yearly(result, rates),
        "legs": legs,
        "variants_percent": {name: saving / PERCENT for name, saving in variants(result).items()},
        "noise_percent": result.noise / PERCENT,
        "hidden_hills_percent": result.hidden_hills and result.hidden_hills / PERCENT,
        "warnings": list(warnings(result)),
        "notes": result.notes,
    }
