"""Rounding tables into an image."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from notchwise.common import codes, image, scales
from notchwise.errors import InfeasibleError, InputError
from notchwise.formats.native.driver_file import load_driver
from notchwise.formats.native.language_file import ENGLISH, load_language
from notchwise.model.driver import SKILLED, DriverModel
from notchwise.model.hybrid import Hybrid, Strategy
from notchwise.model.units import KMH, KWH, Array
from notchwise.model.vehicle import Vehicle
from notchwise.planning.line import Plan, Progress, no_progress
from notchwise.tables.build import build_tables
from notchwise.tables.content import CueTiming, Tables
from notchwise.tables.image.banner import phrase_pictures
from notchwise.tables.image.leg_block import Q2, leg_block
from notchwise.tables.image.packing import pack_image
from notchwise.tick import TICK_S

CWH_J = 36.0
STRATEGY_CODES = {strategy: getattr(codes, strategy.name) for strategy in Strategy}


def price_unit_j(fuel_price_kg: float) -> float:
    """What one of the board's Q12 units of price is, in currency for a joule."""
    return fuel_price_kg * 1e-9 / CWH_J / 4096


def build_image(
    *plans: Plan, driver: DriverModel | str = SKILLED, language: str | Path = ENGLISH, progress: Progress = no_progress
) -> bytes:
    """A table image with a trip for each plan. All plans are for the same vehicle."""
    phrases = drawable_phrases(language)
    return write_image(build_tables(plans, load_driver(driver), progress), phrases)


def drawable_phrases(language: str | Path) -> Sequence[str]:
    """Call it first, so that words that cannot be shown are refused before the long work."""
    phrases = load_language(language)
    try:
        phrase_pictures(phrases)
    except InputError as error:
        raise InputError(f"{language}: {error}") from None
    return phrases


def write_image(tables: Tables, phrases: Sequence[str] = ()) -> bytes:
    """Raises InfeasibleError for what is beyond the board's integers or memory."""
    _check_range(tables)
    vehicle = _vehicle_block(tables).tolist()
    return pack_image(_about(tables), vehicle, tables.trips, time_zone=tables.time_zone, phrases=phrases)


def _check_range(tables: Tables) -> None:
    top_m_s = scales.MAX_SPEED_MM_S / 1000 / 1.1
    if tables.vehicle.max_speed_m_s > top_m_s:
        raise InfeasibleError(f"the board works up to a top speed of {top_m_s / KMH:.0f} km/h")
    if len(tables.trips) > image.MAX_TRIPS:
        raise InfeasibleError(f"an image holds up to {image.MAX_TRIPS} trips")
    if sum(len(trip.legs) for trip in tables.trips) > image.MAX_LEGS:
        raise InfeasibleError(f"an image holds up to {image.MAX_LEGS} legs")
    for trip in tables.trips:
        for leg in trip.legs:
            name = f"{trip.name}: the leg to {leg.next_stop}"
            if leg.length_m * 1000 > image.MAX_LEG_MM:
                raise InfeasibleError(f"{name} is over the board's {image.MAX_LEG_MM / 1e6:g} km")
            if max(leg.times.timetabled_s, leg.policy.paces[-1].time_s) * 1000 > image.MAX_TIME_MS:
                raise InfeasibleError(f"{name} ends after the board's {image.MAX_TIME_MS / 3.6e6:.0f} hours")
            if len(leg_block(leg)) > image.MAX_LEG_WORDS:
                fault = "has more changes of gradient and limit than fit in the board's memory"
                raise InfeasibleError(f"{name} {fault}; split it with a stop")


def _about(tables: Tables) -> dict[str, object]:
    hybrid = tables.vehicle.hybrid
    advised_m_s2 = tables.vehicle.advised_acceleration_m_s2
    return {
        "vehicle": tables.vehicle.name,
        "length_m": tables.vehicle.length_m,
        **({"advised_m_s2": advised_m_s2} if advised_m_s2 < np.inf else {}),
        "time_zone": tables.time_zone,
        "driver": asdict(tables.driver),
        "fuel_price_per_kg": hybrid and hybrid.fuel_price_kg,
        "capacity_kwh": hybrid and hybrid.storage.capacity_j / KWH,
        "trips": [
            {"name": trip.name, "stops": [trip.first_stop, *(leg.next_stop for leg in trip.legs)]}
            | ({"makings": [leg.recipe for leg in trip.legs]} if len(tables.trips) > 1 else {})
            for trip in tables.trips
        ],
    }


def _vehicle_block(tables: Tables) -> Array:
    vehicle = tables.vehicle
    ladder = tables.ladder
    words = np.zeros(image.V_LADDER)
    fields = {
        image.V_BRAKING_NOTCHES: ladder.neutral,
        image.V_TRACTION_NOTCHES: vehicle.drive.notches,
        image.V_SPEED_STEP_MM_S: ladder.speed_step_m_s * 1000,
        image.V_LEAST_Q2: ladder.least_m_s2 * Q2,
        image.V_MOST_Q2: ladder.most_m_s2 * Q2,
        image.V_PITCH_NM: vehicle.wheel.pitch_m * 1e9,
        image.V_PULSES_PER_TURN: vehicle.wheel.pulses_per_turn,
        image.V_FULL_SCALE_A: ladder.full_scale_a,
        image.V_STORAGE_FULL_SCALE_A: ladder.storage_full_scale_a,
        image.V_VOLTAGE_V: vehicle.line_voltage_v,
        image.V_FEATURES: _features(vehicle),
        image.V_AUXILIARIES_W: vehicle.auxiliaries_w,
        **driver_fields(tables.driver, tables.cue_timing),
        **(_hybrid_fields(vehicle.hybrid) if vehicle.hybrid else {}),
    }
    words[list(fields)] = list(fields.values())
    words[image.V_RESISTANCE_Q2 : image.V_MOVES_Q8] = ladder.resistance_m_s2 * Q2
    words[image.V_MOVES_Q8 : image.V_MOVES_Q8 + tables.move_costs.size] = tables.move_costs.ravel() * 256
    currents = np.round(ladder.currents * scales.FULL_SCALE)
    packed = currents * 2**image.CURRENT_SHIFT + np.round(ladder.efforts_m_s2 * Q2) + image.EFFORT_BIAS
    return np.concatenate([words, packed[1].ravel(), packed[::2, ladder.neutral + 1 :].ravel()])


def _features(vehicle: Vehicle) -> int:
    present = {
        image.REGENERATES: vehicle.brakes.regeneration_efficiency > 0,
        image.UNSURE_LINE: vehicle.brakes.line_share < 1,
        image.FINE_HANDLE: vehicle.handle.is_fine,
        image.NAMES_SHARE: vehicle.handle.is_fine and vehicle.handle.names_share,
    }
    return sum(bit for bit, has in present.items() if has)


def driver_fields(driver: DriverModel, cue_timing: CueTiming) -> dict[int, float]:
    return {
        image.V_RESERVE_Q14: cue_timing.braking_reserve * 2**14,
        image.V_MIN_REACTION_MS: driver.min_reaction_s * 1000,
        image.V_MEAN_DELAY_MS: driver.mean_delay_s * 1000,
        image.V_MAX_DELAY_MS: driver.max_delay_s * 1000,
        image.V_SPREAD_MS: driver.spread_s * 1000,
        image.V_ON_TIME_MS: cue_timing.on_time_s * 1000,
        image.V_CUE_DELAY_MS: cue_timing.delay_s * 1000,
        image.V_LEAD_MS: cue_timing.lead_s * 1000,
        image.V_SPACING_MS: cue_timing.spacing_s * 1000,
        image.V_LOST_MS: cue_timing.lost_s * 1000,
        image.V_REVISE_MM_S: cue_timing.revise_m_s * 1000,
        image.V_SWING_MM_S: cue_timing.swing_m_s * 1000,
    }


def _hybrid_fields(hybrid: Hybrid) -> dict[int, float]:
    diesel = hybrid.diesel
    storage = hybrid.storage
    unit_j = price_unit_j(hybrid.fuel_price_kg)
    if hybrid.stored_grid_price_j / unit_j > image.MAX_PRICE_Q12:
        raise InfeasibleError("a kWh from the grid costs more than 6 kg of fuel, which is beyond the board's range")
    fields = {
        image.V_STRATEGY: STRATEGY_CODES[hybrid.strategy],
        image.V_USES_GRID: hybrid.uses_grid,
        image.V_AUXILIARIES_W: hybrid.auxiliaries_w,
        image.V_BEST_W: diesel.best_power_w,
        image.V_START_UG: diesel.start_fuel_kg * 1e9,
        image.V_MIN_ON_TICKS: diesel.min_on_s / TICK_S,
        image.V_MIN_OFF_TICKS: diesel.min_off_s / TICK_S,
        image.V_CAPACITY_CWH: storage.capacity_j / CWH_J,
        image.V_FLOOR_CWH: storage.floor_j / CWH_J,
        image.V_WINDOW_CWH: storage.window_j / CWH_J,
        image.V_RESERVE_CWH: storage.reserve_j / CWH_J,
        image.V_INITIAL_CWH: storage.initial_j / CWH_J,
        image.V_DISCHARGE_W: storage.max_discharge_w,
        image.V_CHARGE_W: storage.max_charge_w,
        image.V_GRID_W: storage.grid_charge_w,
        image.V_LOSS_Q20: (1 - storage.efficiency) * 2**20,
        image.V_GRID_PRICE_Q12: hybrid.grid_price_j / unit_j,
        image.V_INITIAL_PRICE_Q12: hybrid.initial_price_j / unit_j,
        image.V_FUEL_POINTS: len(diesel.fuel_kg_s.xs),
    }
    for point, (shaft_w, fuel_kg_s) in enumerate(zip(diesel.fuel_kg_s.xs, diesel.fuel_kg_s.ys, strict=True)):
        fields[image.V_FUEL + 2 * point] = shaft_w * diesel.link_efficiency
        fields[image.V_FUEL + 2 * point + 1] = fuel_kg_s * TICK_S * 1e9
    return fields
