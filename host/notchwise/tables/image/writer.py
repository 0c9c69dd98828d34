"""Rounding tables into an image."""

import io
import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict

import numpy as np

from notchwise.common import image, image_check, scales
from notchwise.errors import InfeasibleError
from notchwise.formats.native.driver_file import load_driver
from notchwise.model.driver import SKILLED, DriverModel
from notchwise.model.hybrid import Hybrid, Strategy
from notchwise.model.units import KMH, KWH, Array
from notchwise.planning.line import Plan, Progress, no_progress
from notchwise.tables.build import build_tables
from notchwise.tables.content import ChargeRule, Choice, Knots, LegTables, Manner, Tables, TripTables
from notchwise.tables.image.banner import banner

Q2 = scales.Q2_PER_M_S2
"""The factor from m/s2 to the board's unit of acceleration, which is a quarter of a mm/s2."""
CWH_J = 36.0
TICK_S = scales.TICK_MS / 1000
STRATEGY_CODES = {strategy: getattr(scales, strategy.name) for strategy in Strategy}


def price_unit_j(fuel_price_kg: float) -> float:
    """What one of the board's Q12 units of price is, in currency for a joule."""
    return fuel_price_kg * 1e-9 / CWH_J / 4096


def build_image(*plans: Plan, driver: DriverModel | str = SKILLED, progress: Progress = no_progress) -> bytes:
    """A table image with a trip for each plan. All plans are for the same vehicle."""
    return write_image(build_tables(plans, load_driver(driver), progress))


def write_image(tables: Tables) -> bytes:
    """Raises InfeasibleError for what is beyond the board's integers or memory."""
    _check_range(tables)
    legs = [leg for trip in tables.trips for leg in trip.legs]
    names = [leg.next_stop for leg in legs] + [name for trip in tables.trips for name in (trip.name, trip.first_stop)]
    trips, first = [], 0
    for number, trip in enumerate(tables.trips):
        start_s = -1 if trip.start_s is None else round(trip.start_s) % 86400
        trips += [first, len(trip.legs), start_s, _opposite(tables.trips, number)]
        first += len(trip.legs)
    return pack_image(_about(tables), _vehicle_block(tables).tolist(), trips, b"".join(map(banner, names)), legs)


def pack_image(
    about: Mapping[str, object],
    vehicle: Sequence[float],
    trips: Sequence[int],
    banners: bytes,
    legs: Sequence[LegTables],
    former_id: int = 0,
) -> bytes:
    blocks = [_leg_block(leg) for leg in legs]
    header = [0] * image.HEADER_WORDS
    body = bytearray(4 * len(header))

    def place(data: bytes) -> int:
        offset = len(body)
        body.extend(data + bytes(-len(data) % 4))
        return offset

    text = json.dumps(about, ensure_ascii=False).encode()
    header[image.H_MAGIC], header[image.H_VERSION] = image.MAGIC, image.VERSION
    header[image.H_FORMER_ID] = former_id
    header[image.H_ABOUT_AT], header[image.H_ABOUT_BYTES] = place(text), len(text)
    header[image.H_VEHICLE_AT], header[image.H_VEHICLE_WORDS] = place(_words(vehicle)), len(vehicle)
    header[image.H_TRIPS_AT], header[image.H_TRIPS] = place(_words(trips)), len(trips) // image.TRIP_WORDS
    header[image.H_BANNERS_AT] = place(banners)
    directory = [word for block in blocks for word in (place(_words(block)), len(block))]
    header[image.H_LEGS_AT], header[image.H_LEGS] = place(_words(directory)), len(blocks)
    header[image.H_LEG_WORDS], header[image.H_BYTES] = max(map(len, blocks)), len(body) + 4
    body[: 4 * len(header)] = _words(header)
    data = with_crc(bytes(body))
    if fault := image_check.image_fault(io.BytesIO(data)):
        raise InfeasibleError(f"{about['vehicle']} is beyond the board's range, which would refuse it: {fault}")
    return data


def _opposite(trips: tuple[TripTables, ...], number: int) -> int:
    """The index of the return trip: the nearest other one with the same ends swapped. If none has, it is `number`."""
    ends = [(trip.first_stop, trip.legs[-1].next_stop) for trip in trips]
    others = [other for other in range(len(trips)) if other != number and ends[other] == ends[number][::-1]]
    return min(others, key=lambda other: (other // 2 != number // 2, abs(other - number)), default=number)


def with_crc(body: bytes) -> bytes:
    return body + zlib.crc32(body).to_bytes(4, "little")


def _words(values: Iterable[float]) -> bytes:
    return bytes(np.clip(np.round(list(values)), -(2**31), 2**31 - 1).astype("<i4"))


def _check_range(tables: Tables) -> None:
    def require(holds: bool, reason: str) -> None:
        if not holds:
            raise InfeasibleError(reason)

    vehicle, top_m_s = tables.vehicle, scales.MAX_SPEED_MM_S / 1000 / 1.1
    require(vehicle.max_speed_m_s <= top_m_s, f"the board works up to a top speed of {top_m_s / KMH:.0f} km/h")
    require(len(tables.trips) <= image.MAX_TRIPS, f"an image holds up to {image.MAX_TRIPS} trips")
    require(
        sum(len(trip.legs) for trip in tables.trips) <= image.MAX_LEGS, f"an image holds up to {image.MAX_LEGS} legs"
    )
    for trip in tables.trips:
        for leg in trip.legs:
            name = f"{trip.name}: the leg to {leg.next_stop}"
            require(
                leg.length_m * 1000 <= image.MAX_LEG_MM, f"{name} is over the board's {image.MAX_LEG_MM / 1e6:g} km"
            )
            longest_s = max(leg.times.timetabled_s, leg.policy.paces[-1].time_s)
            require(
                longest_s * 1000 <= image.MAX_TIME_MS,
                f"{name} ends after the board's {image.MAX_TIME_MS / 3.6e6:.0f} hours",
            )
            require(
                len(_leg_block(leg)) <= image.MAX_LEG_WORDS,
                f"{name} has more changes of gradient and limit than fit in the board's memory; split it with a stop",
            )


def _about(tables: Tables) -> dict[str, object]:
    hybrid = tables.vehicle.hybrid
    return {
        "vehicle": tables.vehicle.name,
        "driver": asdict(tables.driver),
        "fuel_price_per_kg": hybrid and hybrid.fuel_price_kg,
        "capacity_kwh": hybrid and hybrid.storage.capacity_j / KWH,
        "trips": [
            {"name": trip.name, "stops": [trip.first_stop, *(leg.next_stop for leg in trip.legs)]}
            for trip in tables.trips
        ],
    }


def _vehicle_block(tables: Tables) -> Array:
    vehicle, ladder = tables.vehicle, tables.ladder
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
        image.V_REGENERATES: ladder.regenerates,
        **driver_fields(tables.driver, tables.manner),
        **(_hybrid_fields(vehicle.hybrid) if vehicle.hybrid else {}),
    }
    words[list(fields)] = list(fields.values())
    words[image.V_RESISTANCE_Q2 : image.V_MOVES_Q8] = ladder.resistance_m_s2 * Q2
    words[image.V_MOVES_Q8 : image.V_MOVES_Q8 + tables.move_costs.size] = tables.move_costs.ravel() * 256
    packed = (
        np.round(ladder.currents * scales.FULL_SCALE) * 2**image.CURRENT_SHIFT
        + np.round(ladder.efforts_m_s2 * Q2)
        + image.EFFORT_BIAS
    )
    return np.concatenate([words, packed[1].ravel(), packed[::2, ladder.neutral + 1 :].ravel()])


def driver_fields(driver: DriverModel, manner: Manner) -> dict[int, float]:
    return {
        image.V_RESERVE_Q14: manner.braking_reserve * 2**14,
        image.V_MIN_REACTION_MS: driver.min_reaction_s * 1000,
        image.V_MEAN_DELAY_MS: driver.mean_delay_s * 1000,
        image.V_MAX_DELAY_MS: driver.max_delay_s * 1000,
        image.V_SPREAD_MS: driver.spread_s * 1000,
        image.V_ON_TIME_MS: manner.on_time_s * 1000,
        image.V_CUE_DELAY_MS: manner.delay_s * 1000,
        image.V_LEAD_MS: manner.lead_s * 1000,
        image.V_SPACING_MS: manner.spacing_s * 1000,
        image.V_LOST_MS: manner.lost_s * 1000,
        image.V_REVISE_MM_S: manner.revise_m_s * 1000,
        image.V_SWING_MM_S: manner.swing_m_s * 1000,
    }


def _hybrid_fields(hybrid: Hybrid) -> dict[int, float]:
    diesel, storage, unit_j = hybrid.diesel, hybrid.storage, price_unit_j(hybrid.fuel_price_kg)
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


def _leg_block(leg: LegTables) -> list[float]:
    times, policy = leg.times, leg.policy
    words: list[float] = [0] * image.LEG_HEADER_WORDS
    words[image.L_LENGTH_MM], words[image.L_STOP_CURVE_MM] = leg.length_m * 1000, leg.stop_curve_m * 1000
    words[image.L_DEPARTURE_MS], words[image.L_ARRIVAL_MS] = times.departure_s * 1000, times.arrival_s * 1000
    words[image.L_SPARE_MS], words[image.L_CARRY_MS] = times.spare_s * 1000, times.carry_s * 1000
    words[image.L_CHARGING] = image.GRID_AT_START * leg.charging | image.FILL_AT_END * leg.fills_at_end
    words[image.L_SCHEDULED_Q12], words[image.L_PACES] = policy.scheduled * 2**12, len(policy.paces)
    words[image.L_SPEED_UNIT_MM_S], words[image.L_GENTLE_NOTCH] = policy.speed_unit_m_s * 1000, policy.gentle_notch
    for number, pace in enumerate(policy.paces):
        words[image.L_PACE_MS + number] = pace.time_s * 1000
        words[image.L_GENTLE_TO_MM_S + number] = pace.gentle_to_m_s * 1000
    rules: list[tuple[float, float, float]] = [
        _rule_words(rule) for rule in leg.rules or (ChargeRule(0.0), ChargeRule(leg.length_m))
    ]
    curves = {
        image.L_RULES_AT: rules,
        image.L_TRACK_AT: [(m * 1000, v * Q2, 0.0) for m, v in zip(leg.track_positions_m, leg.track_m_s2, strict=True)],
        image.L_ENVELOPE_AT: _knots(leg.envelope),
        image.L_GENTLE_AT: _knots(policy.gentle_curve),
        image.L_NODES_AT: _knots(policy.nodes, policy.nodes.loads_m_s2),
    }
    for entry, knots in curves.items():
        words[entry] = len(words)
        words += [len(knots), *(word for knot in knots for word in knot)]
    words[image.L_CHOICES_AT] = len(words)
    by_node = zip(*(pace.choices for pace in policy.paces), strict=True)
    return words + [_choice_word(choice, policy.speed_unit_m_s) for choices in by_node for choice in choices]


def _rule_words(rule: ChargeRule) -> tuple[float, int, int]:
    diesel = (
        rule.start_below << image.START_BELOW
        | rule.run_below << image.RUN_BELOW
        | rule.charge_below << image.CHARGE_BELOW
        | rule.spare_below << image.SPARE_BELOW
    )
    return rule.position_m * 1000, diesel, rule.grid_below << image.GRID_BELOW | rule.plug_below << image.PLUG_BELOW


def _knots(curve: Knots, loads_m_s2: Sequence[float] = ()) -> list[tuple[float, float, float]]:
    columns = zip(curve.positions_m, curve.speeds_m_s, loads_m_s2 or [0.0] * len(curve.positions_m), strict=True)
    return [(at_m * 1000, speed_m_s * 1000, load_m_s2 * Q2) for at_m, speed_m_s, load_m_s2 in columns]


def _choice_word(choice: Choice, unit_m_s: float) -> int:
    return (
        round(choice.shut_off_m_s / unit_m_s) << image.C_SHUT_OFF
        | round(choice.power_below_m_s / unit_m_s) << image.C_POWER_BELOW
        | round(choice.coast_above_m_s / unit_m_s) << image.C_COAST_ABOVE
        | choice.notch << image.C_NOTCH
        | choice.then - scales.POWER << image.C_THEN
    )
