"""The track points of a GPX file.

It is read with expat, because gpxpy expands entities, which we refuse, and gives no line number for an error in a
point.
"""

import re
from xml.parsers import expat

from notchwise.errors import InputError
from notchwise.formats.text.documents import MAX_DEPTH
from notchwise.formats.text.table_file import Table

MAX_POINTS = 500_000


def gpx_table(text: str, source: str) -> Table:
    """All tracks and segments in one table of time, latitude, longitude and speed, which may be in an extension."""
    parser = expat.ParserCreate(namespace_separator=" ")
    path: list[str] = []
    lines: list[int] = []
    texts: dict[str, list[list[str]]] = {"time": [], "speed": []}
    cells: dict[str, list[str]] = {"latitude": [], "longitude": []}

    def fault(what: str) -> InputError:
        return InputError(f"{source}: line {parser.CurrentLineNumber}: {what}")

    def doctype(*_: object) -> None:
        raise fault("a DTD and entities are not read; remove the <!DOCTYPE> declaration")

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append(name.rpartition(" ")[2])
        if len(path) > MAX_DEPTH:
            raise fault(f"nested deeper than the limit of {MAX_DEPTH} levels")
        if path[-1] == "trkpt":
            if len(lines) == MAX_POINTS:
                raise fault(f"more than the limit of {MAX_POINTS:,} points; split the track")
            lines.append(parser.CurrentLineNumber)
            for parts in texts.values():
                parts.append([])
            cells["latitude"].append(attributes.get("lat", "").strip())
            cells["longitude"].append(attributes.get("lon", "").strip())

    def characters(data: str) -> None:
        if path[-2:] in (["trkpt", "time"], ["trkpt", "speed"]):
            texts[path[-1]][-1].append(data)
        elif path[-1] == "speed" and "trkpt" in path and not texts["speed"][-1]:
            texts["speed"][-1].append(data)

    parser.StartDoctypeDeclHandler = doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: path.pop()
    parser.CharacterDataHandler = characters
    try:
        # The text is decoded already, whatever its declaration says.
        parser.Parse(re.sub(r"\A\s*<\?xml[^>]*>", "", text), True)
    except expat.ExpatError as error:
        raise InputError(f"{source}: not valid GPX: {error}; export it again") from None
    if not lines:
        raise InputError(f"{source}: has no track points (trkpt); export a recorded track, with times")
    cells |= {name: ["".join(parts).strip() for parts in points] for name, points in texts.items()}
    return Table(source, ",", lines, {}, {}, cells, (), ())
