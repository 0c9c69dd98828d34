"""One leg's tables as the words of its block."""

from collections.abc import Sequence
from itertools import pairwise

from notchwise.common import cues, image, scales
from notchwise.tables.content import ChargeRule, Choice, Knots, LegTables, Nodes

Q2 = scales.Q2_PER_M_S2
"""The factor from m/s2 to the board's unit of acceleration, which is a quarter of a mm/s2."""


def leg_block(leg: LegTables) -> list[float]:
    policy = leg.policy
    words: list[float] = [0] * image.LEG_HEADER_WORDS
    words[image.L_LENGTH_MM] = leg.length_m * 1000
    words[image.L_STOP_CURVE_MM] = leg.stop_curve_m * 1000
    words[image.L_FEATURES] = image.GRID_AT_START if leg.charging else 0
    words[image.L_FEATURES] += image.FILL_AT_END if leg.fills_at_end else 0
    words[image.L_FEATURES] += image.CUES_BRAKING if policy.cues_braking else 0
    words[image.L_PACES] = len(policy.paces)
    for word, (node, share) in enumerate(leg.passing, image.L_PASSING):
        words[word] = node << image.PASSING_SHIFT | round(share * 2**12)
    words[image.L_SPEED_UNIT_MM_S] = policy.speed_unit_m_s * 1000
    words[image.L_GENTLE_NOTCH] = policy.gentle_notch
    for number, pace in enumerate(policy.paces):
        words[image.L_PACE_MS + number] = pace.time_s * 1000
        words[image.L_GENTLE_TO_MM_S + number] = pace.gentle_to_m_s * 1000
    curves: dict[int, Sequence[tuple[float, float, float]]] = {
        image.L_RULES_AT: [_rule_words(rule) for rule in leg.rules or (ChargeRule(0.0), ChargeRule(leg.length_m))],
        image.L_TRACK_AT: [(m * 1000, v * Q2, 0.0) for m, v in zip(leg.track_positions_m, leg.track_m_s2, strict=True)],
        image.L_ENVELOPE_AT: _knots(leg.envelope),
        image.L_GENTLE_AT: _knots(policy.gentle_curve),
        image.L_NODES_AT: _knots(policy.nodes, _whole_loads_q2(policy.nodes)),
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


def _knots(curve: Knots, loads_q2: Sequence[int] = ()) -> list[tuple[float, float, float]]:
    columns = zip(curve.positions_m, curve.speeds_m_s, loads_q2 or [0] * len(curve.positions_m), strict=True)
    return [(at_m * 1000, speed_m_s * 1000, load_q2) for at_m, speed_m_s, load_q2 in columns]


def _whole_loads_q2(nodes: Nodes) -> list[int]:
    """What one load loses in rounding is added to the next, so that no error builds up along a steady gradient."""
    loads_q2 = []
    lost_work = 0.0
    for (from_m, to_m), load_m_s2 in zip(pairwise(nodes.positions_m), nodes.loads_m_s2, strict=False):
        loads_q2.append(round(load_m_s2 * Q2 + min(max(lost_work / (to_m - from_m), -0.5), 0.5)))
        lost_work += (load_m_s2 * Q2 - loads_q2[-1]) * (to_m - from_m)
    return [*loads_q2, 0]


def _choice_word(choice: Choice, unit_m_s: float) -> int:
    return (
        round(choice.shut_off_m_s / unit_m_s) << image.C_SHUT_OFF
        | round(choice.power_below_m_s / unit_m_s) << image.C_POWER_BELOW
        | round(choice.coast_above_m_s / unit_m_s) << image.C_COAST_ABOVE
        | choice.notch << image.C_NOTCH
        | cues.STORED_THENS.index(choice.then) << image.C_THEN
    )
