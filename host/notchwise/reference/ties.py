"""The few times that the reference takes over a board's result. Otherwise it runs free.

Advice has memory, so two units that round one decision apart could go on differing for the rest of the leg. Each
take-over is counted, and a validation fails if there are many. `reckoning.py` has one more case.
"""

from collections.abc import Callable
from copy import copy
from itertools import product
from typing import NamedTuple, TypeVar

from notchwise.common import codes, outputs
from notchwise.model.units import KMH, Array
from notchwise.reference.control.adviser import Adviser
from notchwise.reference.control.envelope import Outlook
from notchwise.reference.control.forecast import Proposal
from notchwise.reference.control.selector import Selector
from notchwise.reference.control.servo import Servo
from notchwise.reference.control.situation import Situation
from notchwise.reference.sensing.dynamics import Dynamics
from notchwise.reference.sensing.handle import HandleFilter
from notchwise.tick import Outputs

SEEN = ("cue", "cue_notch", "cue_kmh", "then", "regenerate")
"""The cue as the driver sees it."""
FORECAST = ("pace", "late_s", "wait_s")
PROPOSAL = ("next_cue", "next_at_m", "next_notch", "next_m_s", "next_then")
ROUNDING = {name: word.rounding or 0.0 for name, word in outputs.DECLARED.items()}
TARGET_M_S = 0.15 * KMH
"""Near flat out, paces that differ only by rounding can have target speeds further apart than this."""
ROUNDING_SHARE = 0.001
"""Any output may differ by this share of its largest value, beside its own rounding."""
FAR_SHARE = 0.01
"""A cue's place is not taken over for this share of the way to it, since later forecasts will replace it."""
SERVO_TICKS = 6
BEND_ROUNDING_M_S2 = 0.0005
BEND_TICKS = 60
"""A change of gradient pauses the learning for up to this long."""
MASS_SHARE = 0.9
GAIN_ROUNDING = 2 / 256
COST_ROUNDING = 16 / 256
LEAD_COST = 0.5
"""The lead that a handle's position gets when it is taken over. Rounding needs seconds to use it up."""
CHARGE_ROUNDING_SHARE = 0.002
"""The board's charge may differ from the reference's by this share of the window."""
CHARGE_NUDGE_J = 100.0
SET_POINT_ROUNDING_SHARE = 0.002

Values = TypeVar("Values", float, Array)


class Decision(NamedTuple):
    """All that it takes to decide a tick's cue again."""

    before: Adviser
    now: Situation
    outlook: Outlook
    forecast_taken: bool


def place_rounding_m(speed_m_s: Values, countdown_s: Values) -> Values:
    """For the place of the next cue. Until its countdown begins, it may be off by a forecast's rounding in time too."""
    run_m: Values = ROUNDING["late_s"] * speed_m_s * (countdown_s == 0)
    return ROUNDING["next_at_m"] + run_m


def settle(decision: Decision, own: Adviser, shown: Outputs, other: Outputs) -> Adviser:
    """The adviser to go on with. It is `own` unless something is taken over. `shown` is what `own` has shown.

    A forecast jumps where a coast only just gets by without more power, so any forecast that differs is taken over. A
    cue is taken over only if rounding explains it.
    """
    before, now, outlook, forecast_taken = decision
    same_cue = not _differ(shown, other, SEEN)
    drifted = abs(shown.target_m_s - other.target_m_s) > TARGET_M_S
    compared = FORECAST + PROPOSAL if same_cue else FORECAST
    other_forecast = forecast_taken and (drifted or _differ(shown, other, compared))
    if same_cue and not other_forecast:
        return own
    proposals = [before.cue.proposal]
    if forecast_taken:
        before = copy(before)
        before.take_over(other, now)
        # A report without a proposal does not say whether there was none, or it was used up at once.
        theirs = Proposal(*(getattr(other, name) for name in PROPOSAL))
        proposals = [theirs] if other.next_cue else [theirs, *proposals]
    trials = []
    for proposal, (aim, speed, place) in product(proposals, product((0, 1, -1), repeat=3)):
        trials.append(trial := copy(before))
        if proposal.cue:
            at_m, to_m_s = (
                proposal.at_m + place * place_rounding_m(now.speed_m_s, 0.0),
                proposal.speed_m_s + aim * ROUNDING["next_m_s"],
            )
            trial.cue.proposal = proposal._replace(at_m=at_m, speed_m_s=to_m_s)
        else:
            trial.cue.proposal = proposal
        trial.limit_m_s += aim * ROUNDING["speed_m_s"]
        trial.limit_ahead_m_s -= speed * ROUNDING["speed_m_s"]
        speed_m_s = max(now.speed_m_s + speed * ROUNDING["speed_m_s"], 0.0)
        rate_m_s2 = outlook.rates_m_s2[outlook.dynamics.neutral + other.handle]
        trial.advise(now._replace(speed_m_s=speed_m_s, handle=other.handle, rate_m_s2=rate_m_s2), outlook)
        trial.show(tried := Outputs())
        if not _differ(tried, other, SEEN):
            trial.cue.proposal = Proposal(*(getattr(other, name) for name in PROPOSAL))
            return trial
    return trials[0] if other_forecast else own


def settle_servo(servo: Servo, other: Outputs, differing_ticks: int) -> bool:
    """A notch that changes a tick apart needs nothing. One that is held for a pause can differ for many seconds."""
    if differing_ticks < SERVO_TICKS:
        return False
    servo.notch, servo.guarding = other.advised_notch, bool(other.flags & codes.ENVELOPE)
    return True


def settle_handle(own: HandleFilter, other: Outputs, standing: bool) -> bool:
    """Only where a choice by rounding would last.

    At rest, a low notch draws next to nothing and looks like neutral for good. Under the full brake, one tick of
    another notch ends the brake test.
    """
    ours, theirs = (own.notches.index(handle) for handle in (own.handle, other.handle))
    alike = standing and abs(own.gains[ours] - own.gains[theirs]) <= GAIN_ROUNDING
    close = 0 in (ours, theirs) and own.costs[theirs] <= COST_ROUNDING
    if ours == theirs or not (alike or close):
        return False
    own.costs[ours], own.costs[theirs] = LEAD_COST * alike, 0.0
    own.choose(other.handle)
    return True


def settle_mass(own: Dynamics, other: Outputs) -> bool:
    """To be called after a change of gradient that only rounding has made large enough to pause the learning."""
    if abs(1 / own.gain - other.inertia_ratio) < MASS_SHARE * ROUNDING["inertia_ratio"]:
        return False
    own.gain = 1 / other.inertia_ratio
    return True


def _differ(own: Outputs, other: Outputs, names: tuple[str, ...]) -> bool:
    def rounding(name: str) -> float:
        if name != "next_at_m":
            return ROUNDING[name]
        far_m = min(FAR_SHARE * max(own.next_at_m - own.position_m, 0.0), ROUNDING_SHARE * own.next_at_m)
        return place_rounding_m(own.speed_m_s, own.countdown_s) + far_m

    return any(abs(getattr(own, name) - getattr(other, name)) > rounding(name) for name in names)


def settle_selector(own: Selector, other: Outputs, powering_by: Callable[[Outputs], bool]) -> Selector:
    """The selector to go on with. A charge can rest for minutes on the very level at which a choice changes.

    So can the lateness that decides whether power may come. `powering_by` judges that from a unit's own forecast.
    """

    def agrees(selector: Selector) -> bool:
        off_w = max(abs(selector.diesel_w - other.diesel_w), abs(selector.storage_w - other.storage_w))
        return selector.source == other.source and off_w <= SET_POINT_ROUNDING_SHARE * own.best_w

    rounded_j = other.charge_j - own.charge_j
    if agrees(own) or abs(rounded_j) > CHARGE_ROUNDING_SHARE * own.window_j:
        return own
    trials = (own.nudged(rounded_j + sign * CHARGE_NUDGE_J, powering_by(other)) for sign in (0, 1, -1))
    return next(filter(agrees, trials), own)
