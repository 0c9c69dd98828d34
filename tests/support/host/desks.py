"""A short line for the desk, whose names would be markup if they were not kept as text."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from notchwise import load_route, load_vehicle, plan
from notchwise.desk.session import prepared_line
from notchwise.planning.line import no_progress

HOSTILE = "<img src=x onerror=alert(1)>"
LANE = f"""
format = "notchwise-route"
version = 3
name = "Lane {HOSTILE}"
law = "optimal"
dwell_s = 5
stops = [
    {{ name = "A", position_m = 0 }},
    {{ name = "B", position_m = 150, arrival_s = 35 }},
    {{ name = "{HOSTILE}", position_m = 350, arrival_s = 90, hold_ups = [
        {{ per_run = 1, wait_s = 4, position_m = 250 }},
    ] }},
]
limits = [{{ from_m = 0, speed_kmh = 40 }}]
"""


@cache
def lane():
    with TemporaryDirectory() as folder:
        (Path(folder) / "lane.toml").write_text(LANE)
        planned = plan(load_vehicle("kt4su"), load_route(Path(folder) / "lane.toml"))
    return prepared_line(planned, "skilled", None, no_progress)
