"""A board's state and an image's contents, in words."""

from datetime import date
from typing import Any

from notchwise.common import codes, cues
from notchwise.model.units import KMH, KWH
from notchwise.report.table import Table
from notchwise.tables.image.reader import ImageSummary
from notchwise.tick import Outputs


def status_json(shown: Outputs) -> dict[str, Any]:
    return {
        "status": codes.STATUS_NAMES[shown.status],
        "phase": codes.PHASE_NAMES[shown.phase],
        "leg": shown.leg + 1,
        "position_m": shown.position_m,
        "speed_kmh": shown.speed_m_s / KMH,
        "target_kmh": shown.target_m_s / KMH,
        "cue": cues.NAMES[shown.cue],
        "cue_notch": shown.cue_notch,
        "cue_kmh": shown.cue_kmh,
        "then": cues.NAMES[shown.then],
        "warning": bool(shown.flags & codes.WARNING),
        "advice": shown.advised_notch,
        "next_advice": shown.next_advised_notch,
        "countdown_s": shown.countdown_s,
        "handle": shown.handle,
        "late_s": shown.late_s,
        "drawn_kwh": shown.drawn_j / KWH,
        "source": codes.SOURCE_NAMES[shown.source],
        "charge_kwh": shown.charge_j / KWH if shown.source else None,
    }


def notch_name(notch: int) -> str:
    return f"power {notch}" if notch > 0 else f"brake {-notch}" if notch else "neutral"


def cue_words(shown: Outputs) -> str:
    if shown.cue == cues.POWER:
        return f"power {shown.cue_notch} to {shown.cue_kmh} km/h, then {cues.NAMES[shown.then]}"
    if shown.cue == cues.WAIT:
        return f"wait {shown.wait_s:.0f} s"
    coming = f", {cues.NAMES[shown.next_cue]} in {shown.countdown_s:.0f} s" if shown.countdown_s else ""
    return (f"hold {shown.cue_kmh} km/h" if shown.cue == cues.HOLD else cues.NAMES[shown.cue]) + coming


def status_line(shown: Outputs) -> str:
    parts = [f"{shown.speed_m_s / KMH:5.1f} km/h", f"handle {notch_name(shown.handle)}"]
    if shown.status != codes.OK:
        parts.append(f"no advice: {codes.STATUS_NAMES[shown.status]}")
    else:
        parts += [
            "BRAKE" if shown.flags & codes.WARNING else cue_words(shown),
            f"advice {notch_name(shown.advised_notch)}",
            f"leg {shown.leg + 1} at {shown.position_m:.0f} m",
            f"{shown.late_s:+.0f} s",
        ]
    if shown.source:
        parts.append(f"{codes.SOURCE_NAMES[shown.source]}, {shown.charge_j / KWH:.1f} kWh")
    return " | ".join(parts)


def timetable_notes(summary: ImageSummary) -> list[str]:
    return [f"the timetable expired after {summary.valid_until}"] if summary.has_expired(date.today()) else []


def timetable_line(summary: ImageSummary) -> str:
    until = f", until {summary.valid_until}" if summary.valid_until else ""
    days = f" on {', '.join(summary.days)}" if summary.days else ""
    return f"{summary.departures:,} departure{'' if summary.departures == 1 else 's'}{days}{until}"


def image_table(summary: ImageSummary) -> Table:
    rows = []
    for t, trip in enumerate(summary.trips, 1):
        for n, leg in enumerate(trip.legs, 1):
            figures = (f"{each:.0f}" for each in (leg.length_m, leg.departure_s, leg.arrival_s, leg.table_bytes))
            rows.append((str(t), str(n), leg.start, leg.end, *figures))
    return Table(("trip", "leg", "from", "to", "m", "leaves s", "arrives s", "bytes"), rows, (2, 3))
