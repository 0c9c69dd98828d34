"""Recorded trips from a board's log, a table, GPX or NMEA, told apart by what the file holds."""

from dataclasses import replace
from pathlib import Path

from notchwise.errors import InputError
from notchwise.formats.bundled import locate
from notchwise.formats.recordings.gpx import gpx_table
from notchwise.formats.recordings.log_trips import log_recordings
from notchwise.formats.recordings.nmea import is_nmea, nmea_table
from notchwise.formats.recordings.table import COLUMNS, table_recording
from notchwise.formats.recordings.trip_log import MAGIC, read_log
from notchwise.formats.text.documents import decode_with_notes, read_bytes
from notchwise.formats.text.table_file import parse_table, table_in
from notchwise.formats.text.workbook import is_workbook
from notchwise.model.recording import Recording


def load_recordings(source: str | Path) -> tuple[Recording, ...]:
    """One recording, or from a board's log one for each trip."""
    path = locate(source, "recording")
    name = str(source)
    data = read_bytes(path)
    if not data:
        raise InputError(f"{name}: is empty; give a board's log, a table, a GPX track or an NMEA log")
    if path.suffix.lower() == ".nwr":
        raise InputError(f"{name}: is a recording of a bench run; give it to notchwise replay")
    if MAGIC in data or path.suffix.lower() == ".nwl":
        return log_recordings(read_log(data, name), name)
    if is_workbook(data):
        return (table_recording(table_in(data, name, COLUMNS)),)
    if is_nmea(data):
        return (table_recording(nmea_table(data, name)),)
    text, notes = decode_with_notes(data, name)
    table = gpx_table(text, name) if text.lstrip().startswith("<") else parse_table(text, name, COLUMNS)
    return (table_recording(replace(table, notes=notes + table.notes)),)
