"""A route as the text of a route file, laid out for editing by hand."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from statistics import mode

from notchwise.formats.native.route_file import FORMAT, VERSION
from notchwise.model.route import Route, Stop, Weather
from notchwise.model.service.timetable import DAILY, WEEKDAYS, Departure
from notchwise.model.street import HoldUp, Street
from notchwise.model.units import KMH, PERMILLE

COMMENT_WIDTH = 116


def route_text(route: Route) -> str:
    """All that a route file can hold. The notes become comments."""
    dwell_s = mode(stop.dwell_s for stop in route.stops)
    lines = comments(route.notes)
    lines += [f'format = "{FORMAT}"', f"version = {VERSION}", f"name = {_quoted(route.name)}"]
    lines += [f"{key} = {_quoted(text)}" for key in ("line", "time_zone") if (text := getattr(route, key))]
    if route.start_s is not None:
        lines.append(f'start_time = "{clock(route.start_s)}"')
    lines.append(f"dwell_s = {dwell_s:.10g}")
    if route.law:
        lines.append(f'law = "{route.law}"')
    lines.append(f"least_speed_kmh = {route.least_speed_m_s / KMH:.10g}")
    if route.street:
        lines.append(f"street = {_street(route.street)}")
    lines += _array("stops", [_stop(stop, dwell_s) for stop in route.stops])
    limits = zip(route.limits_m_s.positions_m, route.limits_m_s.values, strict=True)
    lines += _array("limits", [f"from_m = {m:.10g}, speed_kmh = {v / KMH:.10g}" for m, v in limits if v < math.inf])
    slopes = zip(route.gradients.positions_m, route.gradients.values, strict=True)
    lines += _array("gradients", [f"from_m = {m:.10g}, slope_permille = {s / PERMILLE:.10g}" for m, s in slopes])
    end_m = route.stops[-1].position_m
    curves = route.curvatures_1_m.spans(end_m)
    lines += _array("curves", [f"{_span(a, b)}, radius_m = {1 / k:.10g}" for a, b, k in curves])
    slow_places = route.street.slow_places if route.street else ()
    rare = {
        "slow_places": [f"{_span(a, b)}, speed_kmh = {m_s / KMH:.10g}" for a, b, m_s in slow_places],
        "tunnels": [f"{_span(a, b)}, cross_section_m2 = {m2:.10g}" for a, b, m2 in route.tunnels_m2.spans(end_m)],
        "welded": [_span(a, b) for a, b, _ in route.welded.spans(end_m)],
        "passing": [
            f"name = {_quoted(name)}, position_m = {m:.10g}, time_s = {s:.10g}" for name, m, s in route.passing
        ],
    }
    lines += [line for key, entries in rare.items() if entries for line in _array(key, entries)]
    if route.weather != Weather():
        weather = ", ".join(f"{key} = {value:.10g}" for key, value in vars(route.weather).items())
        lines += ["", f"weather = {{ {weather} }}"]
    if route.shape:
        lines += _array("shape", [f"position_m = {m:.10g}, lat = {y:.6f}, lon = {x:.6f}" for m, y, x in route.shape])
    return "\n".join(lines + _departures(route.departures)) + "\n"


def comments(notes: Sequence[str]) -> list[str]:
    return [f"# {line}" for note in notes for line in _wrapped(note)]


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _departures(departures: Sequence[Departure]) -> list[str]:
    names = {timing: str(n) for n, timing in enumerate(dict.fromkeys(d.timing for d in departures if d.timing), 1)}
    lines = []
    for calendar, timing in dict.fromkeys(departure[1:] for departure in departures):
        lines += ["", "[[departures]]"]
        lines += [f"calendar = {_quoted(calendar.name)}"] if calendar != DAILY else []
        lines += [f'timing = "{names[timing]}"'] if timing else []
        lines += _list("times", [f'"{clock(d.start_s)}"' for d in departures if d[1:] == (calendar, timing)])
    for timing, name in names.items():
        lines += ["", "[[timings]]", f'name = "{name}"']
        for key, times_s in zip(("arrival_s", "dwell_s"), timing, strict=True):
            lines += _list(key, [f"{time_s:.10g}" for time_s in times_s])
    for calendar in dict.fromkeys(departure.calendar for departure in departures if departure.calendar != DAILY):
        lines += ["", "[[calendars]]", f"name = {_quoted(calendar.name)}"]
        lines += _list("days", [f'"{WEEKDAYS[day]}"' for day in sorted(calendar.weekdays)])
        lines += [f"{key} = {day}" for key, day in (("first", calendar.first), ("last", calendar.last)) if day]
        for key, days in (("also_on", calendar.added), ("not_on", calendar.dropped)):
            lines += _list(key, list(map(str, sorted(days)))) if days else []
    return lines


def _list(key: str, items: Sequence[str]) -> list[str]:
    text = f"{key} = [{', '.join(items)}]"
    return textwrap.wrap(text, COMMENT_WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _span(from_m: float, to_m: float) -> str:
    return f"from_m = {from_m:.10g}, to_m = {to_m:.10g}"


def _stop(stop: Stop, usual_dwell_s: float) -> str:
    pairs = [f"name = {_quoted(stop.name)}", f"position_m = {stop.position_m:.10g}"]
    if stop.arrival_s is not None:
        pairs.append(f"arrival_s = {stop.arrival_s:.10g}")
    if stop.dwell_s != usual_dwell_s:
        pairs.append(f"dwell_s = {stop.dwell_s:.10g}")
    if stop.hold_up_s:
        pairs.append(f"hold_up_s = {stop.hold_up_s:.10g}")
    pairs += [f"{flag} = true" for flag in ("timing_point", "charging") if getattr(stop, flag)]
    if stop.dwells_s:
        pairs.append(f"dwells_s = [{', '.join(f'{dwell_s:.10g}' for dwell_s in stop.dwells_s)}]")
    if stop.passed_share is not None:
        pairs.append(f"passed_percent = {stop.passed_share * 100:.10g}")
    if stop.hold_ups is not None:
        pairs.append(f"hold_ups = [{', '.join(map(_hold_up, stop.hold_ups))}]")
    return ", ".join(pairs)


def _hold_up(hold_up: HoldUp) -> str:
    pairs = (f"{key} = {value:.10g}" for key, value in hold_up._asdict().items() if value is not None)
    return f"{{ {', '.join(pairs)} }}"


def _street(street: Street) -> str:
    if replace(street, slow_places=()) == Street():
        return "true"
    pairs = [f"{key} = {getattr(street, key):.10g}" for key in ("halts_per_km", "halt_s", "slowings_per_km")]
    pairs.append(f"passed_percent = {street.passed_share * 100:.10g}")
    pairs.append(f"dwells_s = [{', '.join(f'{dwell_s:.10g}' for dwell_s in street.dwells_s or ())}]")
    return f"{{ {', '.join(pairs)} }}"


def _array(key: str, entries: Sequence[str]) -> list[str]:
    return ["", f"{key} = [", *(f"    {{ {entry} }}," for entry in entries), "]"]


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(letter if letter.isprintable() else f"\\U{ord(letter):08X}" for letter in escaped) + '"'


def _wrapped(note: str) -> list[str]:
    """A note as lines for a TOML comment. Control characters become spaces, because a comment cannot escape them."""
    plain = "".join(letter if letter.isprintable() else " " for letter in note)
    return textwrap.wrap(plain, COMMENT_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
