"""Seeded states, many of which a short trip never meets, each with what the float reference makes of it."""

from copy import copy
from dataclasses import replace
from functools import cache
from random import Random
from types import SimpleNamespace

import numpy as np

from firmware import state
from firmware.sensing.dynamics import survey_ladder
from notchwise.reference.control.envelope import Outlook, Point
from notchwise.reference.control.forecast import Proposal
from notchwise.reference.curves import speed_at, track_m_s2
from notchwise.tables.content import ChargeRule
from notchwise.tables.image.writer import CWH_J, price_unit_j
from notchwise.tick import Inputs
from shared import codes, cues, image, outputs, scales
from support.firmware.controllers import LEG, Kernel, kernel, made_tables, reference, running


def _moving(k, random):
    """A vehicle near the envelope or well under it: the firmware's state, the reference and its outlook."""
    unit = reference(k.tables)
    at_mm = random.choice((random.randrange(1_000_000),) * 4 + (random.randrange(940_000, 1_001_000), 100))
    gain_q14 = random.choice((16384, random.randrange(11_000, 20_000)))
    unit.dynamics.gain = gain_q14 / 2**14
    near_m_s = speed_at(LEG.envelope, at_mm / 1000)[0] * random.choice((1, 1, random.random()))
    speed_mm_s = max(round(1000 * (near_m_s + random.gauss(-0.2, 1) * random.choice((0.1, 0.5, 2)))), 0)
    ahead_mm, behind_mm = (random.choice((0, random.randrange(8000))) for _ in range(2))
    notch, unit.filter.handle = (random.choice((0, random.choice(unit.filter.notches))) for _ in range(2))
    response = unit.response
    response.lag_s, response.felt_m_s2 = random.choice((0, 0.8)), random.randrange(-1000, 1000) / 1000
    response.brake_share, response.brake_ticks = random.choice(((1.0, 99), (0.875, 30), (1.0625, 29), (0.5, 40)))
    s = running(
        k, POSITION_MM=at_mm, OUTLOOK_MM=at_mm, SPEED_MM_S=speed_mm_s, OUTLOOK_MM_S=speed_mm_s, GAIN_Q24=gain_q14 << 10,
        MAY_BE_AHEAD_MM=ahead_mm, MAY_BE_BEHIND_MM=behind_mm, ADVISED_NOTCH=notch, HANDLE=unit.filter.handle,
        OUTLOOK_AHEAD_MM=ahead_mm, OUTLOOK_BEHIND_MM=behind_mm, FORCE_LAG_TICKS=round(20 * response.lag_s),
        FELT_Q6=round(64_000 * response.felt_m_s2), BRAKE_Q20=round(response.brake_share * 2**20),
        BRAKE_TICKS=response.brake_ticks,
    )  # fmt: skip
    now, track = Point(at_mm / 1000, speed_mm_s / 1000), track_m_s2(LEG, at_mm / 1000)
    unit.rates_m_s2 = [unit.dynamics.acceleration_m_s2(n, now.speed_m_s, track) for n in unit.filter.notches]
    return s, unit, Outlook(LEG, unit.dynamics, unit.response, unit.rates_m_s2, ahead_mm / 1000, behind_mm / 1000), now


@cache
def outlooks(vehicle, driver, count=150):
    k, random = kernel(vehicle, driver), Random(1)
    return k, [_moving(k, random) for _ in range(count)]


@cache
def readings(count=300):
    """States with a current and an acceleration near some notch's, and the reference after filtering and learning."""
    tables, random, cases = made_tables("kt4su"), Random(4), []
    k = Kernel(replace(tables, move_costs=np.random.default_rng(4).integers(0, 900, tables.move_costs.shape) / 256))
    for _ in range(count):
        s, unit, _, now = _moving(k, random)
        estimate, rolling = unit.filter, random.random() < 0.7
        s[state.WEIGHT], unit.dynamics.weight = 100 * scales.WEIGHT_PER_M2_S4, 100.0
        s[state.VOLTAGE_Q20] = random.choice((0, 1 << 20, -1 << 20, random.randrange(-1 << 20, 1 << 20)))
        unit.dynamics.voltage = s[state.VOLTAGE_Q20] / 2**20
        survey_ladder(s, k.car)
        rows = range(len(estimate.notches))
        for row in rows:
            s[state.PATH_COSTS_Q8 + row] = random.choice((6144, random.randrange(6144), random.randrange(800)))
            estimate.costs[row] = s[state.PATH_COSTS_Q8 + row] / 256
        s[state.CEILING_MM_S] = scales.MAX_SPEED_MM_S
        row, s[outputs.CUE_NOTCH] = random.choice(rows), random.choice((0, 0, 1, 3, 5))
        s[state.CURRENT_Q14] = s[state.CURRENTS_Q14 + row] + round(random.gauss(0, 600))
        s[state.AIMED_Q14] = s[state.CURRENT_Q14]
        s[state.MEASURED_Q2] = s[state.RATES_Q2 + row] + round(random.gauss(0, 500))
        rates_m_s2 = [s[state.RATES_Q2 + row] / 4000 for row in rows]
        current, measured_m_s2 = s[state.CURRENT_Q14] / 2**14, s[state.MEASURED_Q2] / 4000 if rolling else None
        currents = unit.dynamics.survey(now.speed_m_s, 0)[1]
        learner = copy(unit.dynamics)
        s[state.EXPECTED_Q2] = s[state.RATES_Q2 + learner.neutral + estimate.handle]
        if estimate.handle > 0:
            rates = s[state.EXPECTED_Q2] / 4000, s[state.MEASURED_Q2] / 4000
            learner.learn_traction(estimate.handle, now.speed_m_s, *rates, current)
        estimate.step(current, measured_m_s2, rates_m_s2, currents, s[outputs.CUE_NOTCH], now.speed_m_s == 0)
        cases.append((s, rolling, estimate.costs, learner.learnt))
    return k, cases


@cache
def selections(strategy, count=500):
    """States of a hybrid, each with the reference's selector a tick later."""
    random, cases, levels = Random(5), [], (0, 1, 30, 64, 65, 126, 127)
    rules = tuple(ChargeRule(at_m, *random.choices(levels, k=6)) for at_m in (0, 0.5, *range(10, 1001, 10)))
    rules = (ChargeRule(0, 30, 64, 1, 65, 64, 126), *rules[1:])
    leg = replace(LEG, rules=rules, fills_at_end=True)
    tables = made_tables("hybrid-demu", leg=leg)
    hybrid = replace(tables.vehicle.hybrid, strategy=strategy)
    k = Kernel(replace(tables, vehicle=replace(tables.vehicle, hybrid=hybrid)))
    car, unit_j = k.car, price_unit_j(hybrid.fuel_price_kg)
    count_w = tables.ladder.storage_full_scale_a * tables.vehicle.line_voltage_v / scales.ADC_SPAN
    for _ in range(count):
        unit, pick = reference(k.tables), random.choice
        it, top, standing = unit.selector, unit.dynamics.top, random.random() < 0.4
        level = pick((-40, -1, 0, 1, 2, 5, 12, 29, 30, 31, 32, 63, 64, 65, 125, 126, 127, 150)) + random.uniform(
            0.1, 0.9
        )
        charge_cwh = max(car[image.V_FLOOR_CWH] + round(level * car[image.V_WINDOW_CWH] / 127), 0)
        charge_cwh = min(charge_cwh, car[image.V_CAPACITY_CWH])
        it.charge_j, it.price_j = charge_cwh * CWH_J, hybrid.direct_price_j * random.uniform(0.3, 2)
        it.running, it.refilling, it.source = random.random() < 0.5, random.random() < 0.3, pick((1, 2, 3, 4))
        it.locked_ticks, it.fault_ticks = pick((0, 0, 0, 1, 2)), pick((0,) * 8 + (1, 2))
        it.doubt_ticks, it.full_ticks = pick((0, 0, 0, 0, 13, 14, 15)), pick((0, 13, 14, 15))
        it.storage_w = pick((0, -500_000, random.randrange(-700_000, 700_000), random.randrange(-700_000, 700_000)))
        measured_w = pick((it.storage_w, it.storage_w, 0)) + pick((0, 1, 1)) * random.gauss(0, 60_000)
        raw = pick((min(max(scales.ADC_ZERO + round(measured_w / count_w), 0), 65535),) * 30 + (511, 512, 65023, 65024))
        traction_w = pick((0, random.randrange(-900_000, 2_000_000), random.randrange(-100_000, 700_000)))
        phase, at_mm = pick((0, 1, 1, 1, 2, 2, 2, 3)), pick((100, *random.sample(range(1_000_000), 5)))
        speed_mm_s = 0 if standing else random.randrange(20_000)
        advice, coming, unit.filter.handle = (pick((0, 0, 0, 1, -1, top, random.randint(1, top))) for _ in range(3))
        track_q2 = pick((0, 200, 201))
        unit.adviser.cue.notch, unit.track_m_s2 = max(advice, 0), track_q2 / 4000
        unit.adviser.cue.cue = pick((cues.POWER, cues.HOLD, cues.HOLD, cues.COAST, cues.WAIT, cues.NO_CUE))
        unit.adviser.miss_cue = pick((unit.adviser.cue.cue,) * 3 + (cues.POWER,))
        it.diesel_w = pick((123_456, max(traction_w + 40_000 - it.storage_w, 0)))
        next_cue, next_mm = pick((cues.POWER, cues.COAST)), at_mm + random.randrange(-1000, 600_000)
        unit.adviser.cue.proposal, unit.adviser.cue.due_s = Proposal(next_cue, next_mm / 1000, coming), 1.0
        unit.adviser.wait_s, it.offset_readings = pick((0, 0, 30, 31)), pick((0, 30, 31, 127, 128, 128, 128, 128))
        unit.phase, unit.position_m = phase, at_mm / 1000
        unit.odometry = SimpleNamespace(standing=standing, speed_m_s=speed_mm_s / 1000)
        s = k.state(
            CHARGE_CWH=charge_cwh, PRICE_Q12=round(it.price_j / unit_j), REFILLING=it.refilling, SOURCE=it.source,
            FLAGS=it.flags | pick((0, codes.SHORTFALL)), LOCKED_TICKS=it.locked_ticks, FULL_TICKS=it.full_ticks,
            STORAGE_FAULT_TICKS=it.fault_ticks, STORAGE_DOUBT_TICKS=it.doubt_ticks, STORAGE_W=it.storage_w,
            RAW_STORAGE=raw, MEASURED_STORAGE_W=round((raw - scales.ADC_ZERO) * count_w), TRACTION_W=traction_w,
            PHASE=phase, POSITION_MM=at_mm, SPEED_MM_S=speed_mm_s, STANDING=standing, CUE_NOTCH=max(advice, 0),
            DIESEL_W=it.diesel_w, NEXT_NOTCH=coming, MISS_CUE=unit.adviser.miss_cue,
            COUNTDOWN_TICKS=20, HANDLE=unit.filter.handle, TRACK_Q2=track_q2, CUE=unit.adviser.cue.cue,
            NEXT_CUE=next_cue, NEXT_AT_MM=next_mm, WAIT_MS=1000 * unit.adviser.wait_s,
            OFFSET_READINGS=it.offset_readings,
        )  # fmt: skip
        unit._select(it, traction_w, Inputs(0, storage=raw))
        cases.append((s, it))
    return k, cases
