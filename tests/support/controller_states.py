"""Seeded states, many of which a short trip never meets, each with what the float reference makes of it."""

from copy import copy
from dataclasses import replace
from functools import cache
from itertools import product
from random import Random
from types import SimpleNamespace

import numpy as np

from firmware import state
from firmware.curves import track_at
from firmware.dynamics import survey_ladder
from notchwise.model.driver import HUMAN
from notchwise.reference.adviser import Advice
from notchwise.reference.curves import speed_at, track_m_s2
from notchwise.reference.envelope import Outlook, Point
from notchwise.reference.signals import Inputs
from notchwise.reference.unit import ReferenceUnit
from notchwise.tables.content import ChargeRule
from notchwise.tables.writer import CWH_J, price_unit_j
from shared import image, messages, scales
from support.controllers import LEG, Kernel, kernel, made_tables

NUDGES = tuple(product((0, 0.004, -0.004), (0, 0.004, -0.004)))
"""Of the speed and the pace, by as much as rounding."""


def _moving(k, random):
    """A vehicle near a profile, the envelope or the cutoff: the firmware's state, the reference and its outlook."""
    unit = ReferenceUnit(k.tables)
    at_mm = random.choice((random.randrange(1_000_000),) * 4 + (random.randrange(940_000, 1_001_000), 100))
    pace_q16, gain_q14 = random.randrange(2 << 16), random.choice((16384, random.randrange(11_000, 20_000)))
    unit.law.pace, unit.dynamics.gain = pace_q16 / 2**16, gain_q14 / 2**14
    excess_ms = random.choice((0, 0, 0, random.randrange(-1500, 1500)))
    unit.law.excess_s = excess_ms / 1000
    planned_m_s, planned = unit.law.plan_at(at_mm / 1000)
    near_m_s = random.choice([planned_m_s] * 2 + [speed_at(c, at_mm / 1000)[0] for c in (LEG.envelope, LEG.cutoff)])
    speed_mm_s = max(round(1000 * (near_m_s + random.gauss(-0.2, 1) * random.choice((0.1, 0.5, 2)))), 0)
    ahead_mm, behind_mm = (random.choice((0, random.randrange(8000))) for _ in range(2))
    s = k.state(
        POSITION_MM=at_mm, OUTLOOK_MM=at_mm, SPEED_MM_S=speed_mm_s, OUTLOOK_MM_S=speed_mm_s, PACE_Q16=pace_q16,
        GAIN_Q24=gain_q14 << 10, EXCESS_MS=excess_ms, MAY_BE_AHEAD_MM=ahead_mm, MAY_BE_BEHIND_MM=behind_mm,
        TRACK_Q2=track_at(k.leg, at_mm), PHASE=scales.RUN, STANDING=0,
    )  # fmt: skip
    survey_ladder(s, k.car)
    now, track = Point(at_mm / 1000, speed_mm_s / 1000), track_m_s2(LEG, at_mm / 1000)
    unit.rates_m_s2 = [unit.dynamics.acceleration_m_s2(n, now.speed_m_s, track) for n in unit.filter.notches]

    notches = list(unit.filter.notches)
    notch = random.choice((0, round(planned), random.choice(notches)))
    unit.filter.handle = random.choice((notch, notch, random.choice(notches)))
    countdown, guarding = random.choice((0,) * 9 + (1, 2, 30)) * (notch >= 0), random.random() < 0.6
    advice = unit.adviser.advice = Advice(
        notch=notch,
        next_notch=notch - bool(countdown),
        countdown_ticks=countdown,
        age_ticks=random.choice((0, 3, 4, 38, 39, 39, 40, 43, 46, 47, 47, 48, 99, 100)),
        unheeded_ticks=random.choice((0, 10, 30, 59, 60, 107, 108)),
        guarding=guarding,
        next_guarding=random.random() < 0.5,
        stopping=guarding and notch < 0 and now.position_m > 700,
    )
    s[messages.HANDLE] = unit.filter.handle
    for at, value in zip(ADVICE_WORDS, words_of(advice), strict=True):
        s[at] = value
    return s, unit, Outlook(LEG, unit.dynamics, unit.rates_m_s2, ahead_mm / 1000, behind_mm / 1000), now


ADVICE_WORDS = (
    messages.ADVICE, messages.NEXT_ADVICE, messages.COUNTDOWN_TICKS, state.AGE_TICKS, state.UNHEEDED_TICKS,
    state.NEXT_GUARDING, messages.FLAGS,
)  # fmt: skip


def words_of(advice):
    flags = scales.ENVELOPE * advice.guarding + scales.STOPPING * advice.stopping
    timers = advice.countdown_ticks, advice.age_ticks, advice.unheeded_ticks
    return advice.notch, advice.next_notch, *timers, int(advice.next_guarding), flags


@cache
def outlooks(vehicle, driver, count=150):
    k, random = kernel(vehicle, driver), Random(1)
    return k, [_moving(k, random) for _ in range(count)]


def _nudged(law, now):
    for speed_m_s, pace in NUDGES:
        other = copy(law)
        other.pace = min(max(law.pace + pace, 0), 2)
        yield other, Point(now.position_m, max(now.speed_m_s + speed_m_s, 0))


@cache
def decisions(vehicle, driver, count=1200):
    """States, each with the advice words that may follow. There is more than one answer only at a tie."""
    k, random, cases = kernel(vehicle, driver), Random(2), []
    for _ in range(count):
        s, unit, outlook, now = _moving(k, random)
        wait_s = None
        if random.random() < 0.15:
            wait_ms = random.choice((-500, 0, 1, 1020, 1030, 3020, 3030, 4020, 4030))
            standing, dwelling = random.random() < 0.6, random.random() < 0.7
            s[state.STANDING], s[state.CLOCK_MS] = standing, 10_000 - wait_ms
            s[messages.PHASE] = scales.DWELL if dwelling else scales.RUN
            if standing or (dwelling and wait_ms > 0 and s[messages.ADVICE] == 0):
                wait_s = wait_ms / 1000 * dwelling
        outlook.ahead_m += unit._longer_braking_m(now.speed_m_s)
        outlook.behind_m += now.speed_m_s * driver.spread_s
        before, answers = unit.adviser.advice, set()
        for law, point in _nudged(unit.law, now):
            unit.adviser.advice = copy(before)
            unit.adviser.step(outlook, law, point, unit.filter.handle, wait_s)
            answers.add(words_of(unit.adviser.advice))
        cases.append((s, answers))
    return k, cases


@cache
def lookups(count=600):
    """Under a policy of noise, where any other entry than the right one shows."""
    tables, random, cases = made_tables("block", HUMAN), Random(3), []
    rows, neutral = len(tables.policy), tables.ladder.neutral
    noise = np.random.default_rng(3).integers(-7, 8, tables.policy.shape) + np.arange(rows)[:, None, None]
    k = Kernel(replace(tables, policy=noise.clip(0, rows - 1) - neutral))
    for _ in range(count):
        s, unit, outlook, now = _moving(k, random)
        wanted = {unit.adviser._wanted(outlook, *each, unit.filter.handle)[0] for each in _nudged(unit.law, now)}
        cases.append((s, wanted))
    return k, cases


@cache
def readings(count=300):
    """States with a current and an acceleration near some notch's, and the reference after filtering and learning."""
    tables, random, cases = made_tables("kt4su"), Random(4), []
    k = Kernel(replace(tables, move_costs=np.random.default_rng(4).integers(0, 900, tables.move_costs.shape) / 256))
    for _ in range(count):
        s, unit, _, now = _moving(k, random)
        estimate, rolling = unit.filter, random.random() < 0.7
        s[state.VOLTAGE_Q20] = random.choice((0, 1 << 20, -1 << 20, random.randrange(-1 << 20, 1 << 20)))
        unit.dynamics.voltage = s[state.VOLTAGE_Q20] / 2**20
        survey_ladder(s, k.car)
        rows = range(len(estimate.notches))
        for row in rows:
            s[state.PATH_COSTS_Q8 + row] = random.choice((6144, random.randrange(6144), random.randrange(800)))
            estimate.costs[row] = s[state.PATH_COSTS_Q8 + row] / 256
        row = random.choice(rows)
        s[state.CURRENT_Q14] = s[state.CURRENTS_Q14 + row] + round(random.gauss(0, 600))
        s[state.MEASURED_Q2] = s[state.RATES_Q2 + row] + round(random.gauss(0, 500))
        rates_m_s2 = [s[state.RATES_Q2 + row] / 4000 for row in rows]
        current, measured_m_s2 = s[state.CURRENT_Q14] / 2**14, s[state.MEASURED_Q2] / 4000 if rolling else None
        if estimate.handle > 0:
            estimate.learn_voltage(current, now.speed_m_s)
        voltage, unit.dynamics.voltage = unit.dynamics.voltage, s[state.VOLTAGE_Q20] / 2**20
        estimate.step(current, now.speed_m_s, measured_m_s2, rates_m_s2, s[messages.ADVICE])
        cases.append((s, rolling, estimate.costs, voltage))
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
        unit, pick = ReferenceUnit(k.tables), random.choice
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
        speed_mm_s = 0 if standing else pick((4999, 5000, random.randrange(20_000)))
        advice, coming, unit.filter.handle = (pick((0, 0, 0, 1, -1, top, random.randint(1, top))) for _ in range(3))
        track_q2 = pick((0, 200, 201))
        unit.adviser.advice, unit.track_m_s2 = Advice(advice, coming), track_q2 / 4000
        unit.journey = SimpleNamespace(leg=leg, phase=phase, under_way=phase in (1, 2), position_m=at_mm / 1000)
        unit.odometry = SimpleNamespace(standing=standing, speed_m_s=speed_mm_s / 1000)
        s = k.state(
            CHARGE_CWH=charge_cwh, PRICE_Q12=round(it.price_j / unit_j), REFILLING=it.refilling, SOURCE=it.source,
            FLAGS=it.flags | pick((0, scales.SHORTFALL)), LOCKED_TICKS=it.locked_ticks, FULL_TICKS=it.full_ticks,
            STORAGE_FAULT_TICKS=it.fault_ticks, STORAGE_DOUBT_TICKS=it.doubt_ticks, STORAGE_W=it.storage_w,
            RAW_STORAGE=raw, MEASURED_STORAGE_W=round((raw - scales.ADC_ZERO) * count_w), TRACTION_W=traction_w,
            PHASE=phase, POSITION_MM=at_mm, SPEED_MM_S=speed_mm_s, STANDING=standing, ADVICE=advice, DIESEL_W=123_456,
            NEXT_ADVICE=coming, HANDLE=unit.filter.handle, TRACK_Q2=track_q2,
        )  # fmt: skip
        unit._select(it, traction_w, Inputs(0, storage=raw))
        cases.append((s, it))
    return k, cases
