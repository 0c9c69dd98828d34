"""The fixes in a satellite receiver's log of NMEA 0183 sentences."""

import io
import re
from functools import reduce
from operator import xor

from notchwise.errors import InputError
from notchwise.formats.recordings.contradictions import SPEEDS
from notchwise.formats.recordings.gpx import MAX_POINTS
from notchwise.formats.text.table_file import Table

MARK = re.compile(rb"\$[A-Z]{2}(?:RMC|GGA),[\d.]*,")
SENTENCE = re.compile(r"\$([A-Z]{2}(RMC|GGA),[^*$]{0,120})(?:\*([0-9A-Fa-f]{2}))?")
TIME = r"(?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d(?:\.\d+)?)"
PLACE = r"(?P<lat>\d{4}\.\d+),(?P<ns>[NS]),(?P<lon>\d{5}\.\d+),(?P<ew>[EW])"
FIXES = {
    "RMC": re.compile(rf".{{6}}{TIME},A,{PLACE},(?P<knots>\d+\.?\d*|),[\d.]*,(?P<date>\d{{6}})"),
    "GGA": re.compile(rf".{{6}}{TIME},{PLACE},[1-9]"),
}


def is_nmea(data: bytes) -> bool:
    return bool(MARK.search(data, 0, 2**16))


def nmea_table(data: bytes, source: str) -> Table:
    """From the RMC sentences, or if there are none from the GGA ones, which lack the speed and the date."""
    kind = "RMC" if b"RMC," in data else "GGA"
    lines: list[int] = []
    cells: dict[str, list[str]] = {"time": [], "latitude": [], "longitude": [], "speed": []}
    skipped = 0
    for number, line in enumerate(io.BytesIO(data), 1):
        found = SENTENCE.search(line.decode("latin-1"))
        if not found or found[2] != kind:
            continue
        sound = not found[3] or reduce(xor, map(ord, found[1])) == int(found[3], 16)
        if not sound or not (fix := FIXES[kind].match(found[1])):
            skipped += 1
            continue
        if len(lines) == MAX_POINTS:
            raise InputError(f"{source}: line {number}: more than the limit of {MAX_POINTS:,} fixes; split the log")
        lines.append(number)
        clock = f"{fix['h']}:{fix['m']}:{fix['s']}"
        date = fix["date"] if kind == "RMC" else ""
        cells["time"].append(f"20{date[4:]}-{date[2:4]}-{date[:2]}T{clock}Z" if date else clock)
        cells["latitude"].append(_degrees(fix["lat"], fix["ns"] == "S"))
        cells["longitude"].append(_degrees(fix["lon"], fix["ew"] == "W"))
        cells["speed"].append(f"{float(fix['knots']):.4f}" if date and fix["knots"] else "")
    if not lines:
        raise InputError(f"{source}: none of its sentences has a fix; record again under the open sky")
    notes = (f"{source}: sentences that are damaged or have no fix are left out: {skipped}",) if skipped else ()
    return Table(source, ",", lines, {}, {"speed": SPEEDS["knots"]}, cells, (), notes)


def _degrees(text: str, negative: bool) -> str:
    """From degrees and minutes, written as one number."""
    degrees, minutes = divmod(float(text), 100)
    return f"{'-' if negative else ''}{degrees + minutes / 60:.8f}"
