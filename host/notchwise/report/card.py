"""The card for the cab: each leg's cues when on time and when late, laid out to be printed by itself."""

from html import escape

from notchwise.common import cues
from notchwise.model.units import KILO, KMH
from notchwise.tick import Outputs
from notchwise.validation.cab_card import CabCard, CardLeg, CardRun, Step, cab_card
from notchwise.validation.legs import LATE_S
from notchwise.validation.result import Validation

STYLE = """
.card { color: black; font-size: 1.05rem; line-height: 1.3; margin: 1rem 0 }
.card table { width: 100%; table-layout: fixed } .card col:first-child { width: 28% }
.card th, .card td { text-align: left; vertical-align: top; padding: .2em .5em; border: 1px solid black }
.card th { font-weight: normal; overflow-wrap: anywhere } .card .title { border: 0; padding: 0 0 .4em }
.card .title > :first-child { font-size: 1.3em } .card .columns th { font-weight: bold; border-bottom-width: 3px }
.card small { display: block; font-size: .78em } .card .title small { font-size: .85em }
.card .step + .step { margin-top: .25em } .card .step b { font-size: 1.2em }
.card .step > * { display: inline-block } .card .step small { font-size: .85em } .card .arrival { font-style: italic }
.card svg { width: .9em; height: .82em; margin-right: .35em } .card tfoot td { font-size: .8em; border: 0 }
.card .unfit { display: block; border: 3px solid black; padding: .2em .5em; margin-top: .3em }
@page { margin: 12mm }
@media print {
  .card { break-before: page; break-after: page; font-size: 10.5pt; margin: 0 } .card:last-child { break-after: auto }
  .screen, body:has(.alone:checked) > :not(.card) { display: none }
}
"""


def cue_phrase(shown: Outputs, fine_handle: bool = False) -> str:
    """One cue in the card's words, as HTML. What a driver looks for is bold."""
    if shown.regenerate:
        return "Regen"
    if shown.cue == cues.POWER:
        how = f"{shown.cue_percent} % " if shown.cue_percent else "" if fine_handle else f"{shown.cue_notch} "
        return f"Power {how}up to <b>{shown.cue_kmh}</b>, then {cues.NAMES[shown.then]}"
    if shown.cue == cues.HOLD:
        return f"Hold <b>{shown.cue_kmh}</b>"
    if shown.cue == cues.WAIT:
        return f"Wait <b>{shown.wait_s:.0f} s</b> longer"
    return cues.NAMES[shown.cue].capitalize()


def card_html(result: Validation) -> str:
    """The card is worked out from the tables that the files give. Only a board that agrees is known to hold those."""
    if result.error or any(check.failed for check in result.agreement):
        return "<p>There is no card, because the board was not found to show the cues that these files give.</p>"
    card = cab_card(result.plan, result.world.tables)
    rows = "".join(_row(leg, result.plan.vehicle.handle.is_fine) for leg in card.legs)
    head = (
        f'<tr><th class="title" colspan="3">{_title(result)}</th></tr><tr class="columns">'
        f"<th>From</th><th>Leaving on time</th><th>Leaving {card.late_s:.0f} s late</th></tr>"
    )
    return (
        '<p class="screen note">Each leg was driven twice more on the firmware, by a driver who makes no errors, and '
        "these are the cues that it showed. The card prints on pages of its own. "
        '<label><input type="checkbox" class="alone"> Print only the card</label></p>'
        f'<section class="card"><table><col><col><col><thead>{head}</thead>{rows}'
        f'<tfoot><tr><td colspan="3">{_key(result, card)}</td></tr></tfoot></table></section>'
    )


def _title(result: Validation) -> str:
    plan = result.plan
    unfit = ""
    if result.replay or not result.passed:
        reason = "a replay does not judge the advice" if result.passed else "the validation failed"
        unfit = f'<b class="unfit">Not for service: {reason}.</b>'
    elif not result.world.tables.driver.reads_cues:
        unfit = '<b class="unfit">For a bench. For drivers, validate with --image or --driver skilled.</b>'
    return (
        f"<b>{escape(plan.route.name)}, to {escape(result.world.stops[-1].name)}</b> &ensp;{escape(plan.vehicle.name)}"
        f"<small>Speeds are in km/h. Signals, limits and the display come before this card.</small>{unfit}"
    )


def _key(result: Validation, card: CabCard) -> str:
    """It is the table's foot, so that it is printed on each page, as the title is."""
    text = (
        "Distances count from the stop that was left. Coast is neutral. Hold keeps the speed, and downhill lets it "
        "rise as far as the limit. Brake for limits and stops as usual. "
        f"These cues are for a run that nothing holds up. When less than {card.late_s:.0f} s late, expect "
        "something between the two."
    )
    if any(leg.policy.cues_braking for leg in result.world.tables.trips[0].legs):
        text += " Regen is the regenerative brake alone, until the stop needs more."
    if any(departure.times for departure in result.world.tables.trips[0].departures):
        text += " Departures with other running times than these get other cues."
    return text


def _row(leg: CardLeg, fine_handle: bool) -> str:
    minutes, seconds = divmod(round(leg.allowed_s), 60)
    return (
        f"<tr><th><b>{escape(leg.start)}</b>"
        f"<small>leg {leg.leg}: {_distance(leg.length_m)} in {minutes}:{seconds:02}&nbsp;min</small></th>"
        f"<td>{_cell(leg.on_time, fine_handle)}</td><td>{_cell(leg.late, fine_handle)}</td></tr>"
    )


def _cell(run: CardRun, fine_handle: bool) -> str:
    steps = "".join(
        f'<div class="step">{_place(step)}<span>{_sign(step.shown)}{cue_phrase(step.shown, fine_handle)}</span></div>'
        for step in run.steps
    )
    if run.arrival_late_s is None:
        return f'{steps}<small class="arrival">These cues did not bring the vehicle to the stop.</small>'
    if run.arrival_late_s > LATE_S:
        return f'{steps}<small class="arrival">arrives {run.arrival_late_s:.0f} s late</small>'
    return steps


def _place(step: Step) -> str:
    if not step.at_m:
        return ""
    landmark = f", clear of the {step.left_limit_m_s / KMH:.0f} limit" if step.left_limit_m_s else ""
    return f"<small>at {_distance(step.at_m)}{landmark}:</small> "


def _distance(length_m: float) -> str:
    return f"{max(round(length_m, -1), 10):.0f}&nbsp;m" if length_m < 2 * KILO else f"{length_m / KILO:.1f}&nbsp;km"


def _sign(shown: Outputs) -> str:
    """The sign that the display has for a cue."""
    shapes = []
    for kind, at in cues.REGENERATION_SIGN if shown.regenerate else cues.SIGNS[shown.cue]:
        if kind == cues.BOX:
            shapes.append(f'<rect x="{at[0]}" y="{at[1]}" width="{at[2]}" height="{at[3]}"/>')
        elif kind == cues.RING:
            line = f'fill="none" stroke="black" stroke-width="{at[2] - at[3]}"'
            shapes.append(f'<circle cx="{at[0]}" cy="{at[1] + 1}" r="{(at[2] + at[3]) / 2}" {line}/>')
        else:
            shapes.append(f'<polygon points="{" ".join(map(str, at))}"/>')
    return f'<svg viewBox="0 0 31 28" aria-hidden="true">{"".join(shapes)}</svg>'
