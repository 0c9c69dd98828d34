"""What a report opens with: whether the run passed and why, what failed, and the few figures that matter."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from notchwise.model.law import Law
from notchwise.model.units import PERCENT
from notchwise.report import wording
from notchwise.tick import TICK_S
from notchwise.validation.checks import Check
from notchwise.validation.legs import EARLY_S, LATE_S
from notchwise.validation.result import Validation

STYLE = """
.why { font-size: 1.25rem; margin: .8rem 0 }
.failures { border-left: 5px solid #c0392b; background: #fbf0ee; padding: .1rem 1rem; margin: .5rem 0 }
.failures ul { margin: 0; padding-left: 1.2rem } .failures li, .failures p { margin: .4rem 0 }
.findings { display: grid; grid-template-columns: 15rem 1fr; margin: 1rem 0 }
.findings > * { margin: 0; padding: .55rem 1rem .55rem 0; border-top: 1px solid #e6e9ed }
.findings b { display: block; font-size: 1.45rem; line-height: 1.2 }
@media screen and (max-width: 40rem) { .findings { display: block } .findings dd { border: 0; padding-top: 0 } }
"""


class Finding(NamedTuple):
    """`figure` and `of` read as one phrase."""

    figure: str
    of: str
    told: str
    caveat: str


def answer_html(result: Validation) -> str:
    rows = "".join(
        f"<dt><b>{escape(figure)}</b> {escape(of)}</dt>"
        f'<dd>{escape(told)} <span class="note">{escape(caveat)}</span></dd>'
        for figure, of, told, caveat in (*figures(result), _source(result))
    )
    return f'<p class="why">{escape(why(result))}</p>{_failures_html(result)}<dl class="findings">{rows}</dl>'


def why(result: Validation) -> str:
    if result.error:
        return f"The run was cut short after {result.ticks * TICK_S:.0f} s: {result.error.rstrip('.')}."
    binding = sum(check.binding for check in result.checks)
    failed = sum(check.failed for check in result.checks)
    count = f"{failed} of {binding} checks failed" if failed else f"all {binding} checks hold"
    board = f"The board {'computes' if result.board_passed else 'does not compute'} what it should"
    if result.replay:
        return f"{board} on this recording: {count}."
    joint = "and" if result.board_passed == result.advice_passed else "but"
    return (
        f"{board}, {joint} the driving on its advice {'is good' if result.advice_passed else 'falls short'}: {count}."
    )


def _failures_html(result: Validation) -> str:
    """One cause often fails several checks, so those with the same remedy stand together."""
    by_remedy: dict[str, list[Check]] = {}
    for check in result.checks:
        if check.failed:
            by_remedy.setdefault(check.remedy, []).append(check)
    boxes = []
    for remedy, checks in by_remedy.items():
        to_do = f"<p><b>What to do:</b> {escape(remedy)}</p>" if remedy else ""
        boxes.append(f'<div class="failures"><ul>{"".join(_failure_html(result, c) for c in checks)}</ul>{to_do}</div>')
    return "".join(boxes)


def _failure_html(result: Validation, check: Check) -> str:
    measured = f"{check.value:.3g} {check.unit}, where the limit is {check.limit:.3g}"
    facts = "; ".join(filter(None, (measured, check.detail, _place(result, check))))
    return f"<li><b>{check.verdict.capitalize()}: {escape(check.name)}.</b> {escape(facts)}.</li>"


def _place(result: Validation, check: Check) -> str:
    if check.first_tick is None or not result.ticks:
        return ""
    # A leg's check names the tick of its arrival, and so the tick before is sure to be on that leg.
    leg = int(result.trace["leg"][min(max(check.first_tick - 1, 0), result.ticks - 1)])
    start, end = result.plan.route.stops[leg - 1 : leg + 1]
    return f"first at {check.first_tick * TICK_S:.1f} s (tick {check.first_tick}), between {start.name} and {end.name}"


def figures(result: Validation) -> Iterator[Finding]:
    if result.legs:
        yield _energy(result)
        hybrid = result.hybrid
        if hybrid and (change := _change(hybrid.cost, hybrid.diesel_only_cost, "cheaper", "dearer")):
            yield Finding(change, "than on diesel only", wording.hybrid_costs(hybrid)[0], "")
        yield _punctuality(result)
    if result.replay and result.ticks:
        told = "In this share of the ticks, the board shows the same cue as the floating-point reference."
        caveat = "A recording does not follow the advice, so neither the saving nor the punctuality is judged."
        yield Finding(f"{result.cue_agreement / PERCENT:.2f} %", "the same cue", told, caveat)


def _change(value: float, baseline: float, less: str, more: str) -> str:
    """Empty if the baseline is none of which a share could be taken."""
    if baseline <= 0:
        return ""
    return f"{abs(1 - value / baseline) / PERCENT:.1f} % {less if value <= baseline else more}"


def _energy(result: Validation) -> Finding:
    """A share heads it only where the comparison is fair. It is of whatever the law aims to save."""
    energy_kwh = result.total("energy_kwh")
    change = than = ""
    if street := result.street:
        change = _change(energy_kwh, street.one_speed.energy_kwh, "less", "more")
        than = "energy than the one-speed driver"
        caveat = (
            "The one-speed driver has no unit, powers to one speed and then coasts. That speed is chosen with "
            "hindsight to be no later on average, so the saving excuses the lateness below."
        )
    elif result.world.on_street:
        caveat = "There is no baseline for a part of a trip on a street."
    else:
        clear = [leg for leg, run in zip(result.legs, result.world.runs, strict=True) if not run.hindered]
        change = _change(sum(leg.energy_kwh for leg in clear), sum(leg.expert_kwh for leg in clear), "less", "more")
        than = "energy than an unaided expert" + (", where nothing held it up" if _held_up(result) else "")
        caveat = _expert(result)
    if change and result.plan.law == Law.OPTIMAL:
        return Finding(change, than, wording.savings(result), caveat)
    if change and (result.street or not _held_up(result)) and (losses_kwh := result.winding_losses_kwh):
        heat = than.replace("energy", "heat in the windings")
        return Finding(_change(*losses_kwh, "less", "more"), heat, wording.savings(result), caveat)
    return Finding(f"{energy_kwh:.2f} kWh", "net", wording.savings(result), caveat)


def _held_up(result: Validation) -> int:
    """The number of legs that the baselines of a clear line cannot fairly be compared with."""
    return sum(run.hindered for run in result.world.runs)


def _expert(result: Validation) -> str:
    text = (
        "The expert powers to one speed and coasts, and gets the time that the advised driver took, so the saving "
        "excuses any lateness."
    )
    if legs := _held_up(result):
        text += (
            f" These totals are unfair to the advice, which alone was held up, on {legs} of {len(result.legs)} legs."
        )
    if not result.world.driver.model.reads_cues:
        text += " This driver follows the advised notch, which no cab shows: for a person, use --driver skilled."
    return text


def _punctuality(result: Validation) -> Finding:
    told = wording.lateness(result)
    served = [leg for leg in result.legs if leg.arrival_late_s is not None]
    if result.world.on_street or not served:
        return Finding(f"{result.mean_lateness_s:.0f} s late", "on average", told, "Leaving early counts as zero.")
    on_time = sum((leg.arrival_late_s or 0.0) <= LATE_S for leg in served)
    caveat = (
        f"If delay that no driving could win back is excused, {sum(leg.punctual for leg in served)} of {len(served)} "
        f"are punctual, which is from {EARLY_S:g} s early to {LATE_S:g} s late."
    )
    return Finding(f"{on_time} of {len(served)}", f"arrivals at most {LATE_S:g} s late", told, caveat)


def _source(result: Validation) -> Finding:
    if result.replay:
        return Finding("Replay", "of a recording", wording.source(result), "")
    caveat = "Nothing here was measured in a vehicle."
    if result.ride:
        caveat = "The street and the real driver are from that ride. The advised trip was not measured in a vehicle."
    if result.plan.vehicle.assumed:
        caveat += " Some of the vehicle's data is assumed: see the notes."
    return Finding("Simulation", "of one trip", wording.source(result), caveat)
