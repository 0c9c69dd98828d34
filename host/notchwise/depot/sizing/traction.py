"""A locomotive's rated speed from running times, and then its module power from train masses.

A change of rated speed changes the module power and the surplus in proportion, and leaves the number of modules as it
is. So the two can be chosen one after the other. The rated speed may come out under the design speed, and the train
then climbs the ruling gradient more slowly.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from notchwise.depot.sizing.traction_modules import ModuleChoice, module_choice, pareto_front
from notchwise.depot.sizing.traction_study import StudySection, TractionStudy
from notchwise.depot.sizing.traction_train import locomotive_share, mean_train, power_w_kg, top_acceleration_m_s2
from notchwise.errors import InfeasibleError
from notchwise.model.units import KILO, KMH, KWH, PERCENT, TONNE
from notchwise.planning.course import course_of
from notchwise.planning.line import Progress
from notchwise.planning.reach import flat_out

LOWEST_KMH = 5
STEPS_PER_KMH = 10


@dataclass(frozen=True)
class SectionSizing:
    name: str
    lowest_rated_speed_kmh: float
    """The rated speed that this section alone needs.

    The figures below are at the rated speed of the whole study, for the train of mean mass.
    """
    set_by: str
    locomotive_t_per_t: float
    power_kw_per_t: float
    mean_mass_t: float
    mean_power_kw: float
    required_time_s: float
    running_time_s: float
    energy_kwh: float


@dataclass(frozen=True)
class TractionSizing:
    name: str
    service: str
    rated_speed_kmh: float
    energy_kwh_per_day: float
    sections: tuple[SectionSizing, ...]
    front: tuple[ModuleChoice, ...]
    choices: tuple[ModuleChoice, ...]
    notes: tuple[str, ...]


def size_traction(study: TractionStudy, progress: Progress | None = None) -> TractionSizing:
    """Find the lowest rated speed that serves every section.

    At that speed, find the Pareto front of modules per train against surplus power.
    """
    lowest = []
    for done, section in enumerate(study.sections):
        if progress:
            progress("Running the sections", done, len(study.sections))
        lowest.append(_lowest_speed_kmh(study, section))
    speed_kmh = max(speed for speed, _ in lowest)
    rows = tuple(_sized(study, each, speed_kmh * KMH, *own) for each, own in zip(study.sections, lowest, strict=True))
    choices = module_choices(study, speed_kmh * KMH)
    front = pareto_front(choices)
    notes = study.notes
    if speed_kmh == LOWEST_KMH:
        notes += (f"even {LOWEST_KMH} km/h, the lowest rated speed tried, keeps the times; are they in minutes?",)
    if len(front) == 1 < len(choices):
        notes += ("one module power beats all the others; widen the range in [modules] to see a trade",)
    return TractionSizing(
        name=study.name,
        service="passenger" if study.accelerations else "freight",
        rated_speed_kmh=speed_kmh,
        energy_kwh_per_day=sum(r.energy_kwh * s.trains_per_day for r, s in zip(rows, study.sections, strict=True)),
        sections=rows,
        front=front,
        choices=choices,
        notes=notes,
    )


def module_choices(study: TractionStudy, rated_speed_m_s: float) -> tuple[ModuleChoice, ...]:
    """Each module power of the study, averaged over the sections by their trains."""
    trains = sum(section.trains_per_day for section in study.sections)
    bins = []
    for section in study.sections:
        per_kg = power_w_kg(study, section, rated_speed_m_s)
        factors = [[per_kg], [per_kg], [section.trains_per_day / trains]]
        bins.append(np.array([section.masses.lows_kg, section.masses.highs_kg, section.masses.shares]) * factors)
    lows_w, highs_w, shares = np.hstack(bins)
    return tuple(module_choice(lows_w, highs_w, shares, module_w) for module_w in study.module_powers_w)


def _run(study: TractionStudy, section: StudySection, rated_speed_m_s: float) -> tuple[float, float]:
    """The time in s and the energy in J of the section's mean train, run flat out."""
    train = mean_train(study, section, rated_speed_m_s)
    runs = [flat_out(course_of(train, section.route, leg + 1)) for leg in range(section.route.leg_count)]
    return sum(run.time_s for run in runs), sum(run.energy_j for run in runs)


def _lowest_speed_kmh(study: TractionStudy, section: StudySection) -> tuple[float, str]:
    """The lowest rated speed for a section, and what sets it.

    More power never makes a train slower, so bisection finds it.
    """
    steps = range(LOWEST_KMH * STEPS_PER_KMH, math.floor(study.max_speed_m_s / KMH * STEPS_PER_KMH + 1e-6) + 1)
    speeds_kmh = [step / STEPS_PER_KMH for step in steps]
    _require_feasible(study, section, speeds_kmh[-1] * KMH)

    def keeps_time(speed_kmh: float) -> bool:
        try:
            return _run(study, section, speed_kmh * KMH)[0] <= section.running_time_s
        except InfeasibleError:
            return False

    def accelerates(speed_kmh: float) -> bool:
        wanted = study.accelerations
        return not wanted or top_acceleration_m_s2(mean_train(study, section, speed_kmh * KMH)) >= wanted.top_speed_m_s2

    for_time, for_top = (bisect_left(speeds_kmh, True, key=test) for test in (keeps_time, accelerates))
    return speeds_kmh[max(for_time, for_top)], "running time" if for_time >= for_top else "acceleration at top speed"


def _require_feasible(study: TractionStudy, section: StudySection, highest_m_s: float) -> None:
    place = f"{study.name}, {section.name}"
    none = f"{place}: no rated speed up to the top speed of {highest_m_s / KMH:g} km/h"
    try:
        time_s = _run(study, section, highest_m_s)[0]
    except InfeasibleError as error:
        raise InfeasibleError(f"{place}: {error}; raise the ruling gradient to cover it") from None
    if time_s > section.running_time_s:
        raise InfeasibleError(
            f"{none} keeps {section.running_time_s / 60:g} min with a reserve of {study.power_reserve / PERCENT:g} %; "
            f"allow at least {math.ceil(time_s / 6) / 10:g} min, or raise the top speed"
        )
    left_m_s2 = top_acceleration_m_s2(mean_train(study, section, highest_m_s))
    if study.accelerations and left_m_s2 < study.accelerations.top_speed_m_s2:
        raise InfeasibleError(
            f"{none} leaves {study.accelerations.top_speed_m_s2:g} m/s2 at top speed; the most is "
            f"{left_m_s2:.3f} m/s2, so ask for less or lower the top speed"
        )


def _sized(study: TractionStudy, section: StudySection, speed_m_s: float, own_kmh: float, set_by: str) -> SectionSizing:
    time_s, energy_j = _run(study, section, speed_m_s)
    per_kg = power_w_kg(study, section, speed_m_s)
    return SectionSizing(
        name=section.name,
        lowest_rated_speed_kmh=own_kmh,
        set_by=set_by,
        locomotive_t_per_t=locomotive_share(study, section),
        power_kw_per_t=per_kg * TONNE / KILO,
        mean_mass_t=section.masses.mean_kg / TONNE,
        mean_power_kw=per_kg * section.masses.mean_kg / KILO,
        required_time_s=section.running_time_s,
        running_time_s=time_s,
        energy_kwh=energy_j / KWH,
    )
