"""Seeded damage to sound files, and the reader that each kind goes to. The files written out here are made up."""

import io
import json
import re
import warnings
import zipfile
from functools import cache
from random import Random

import numpy as np

import notchwise as nw
from notchwise.depot.sizing.train_masses import read_masses
from notchwise.formats.bundled import examples
from notchwise.formats.imports.gtfs.feed import Feed
from notchwise.formats.imports.gtfs.line import read_line
from notchwise.formats.imports.maps.laying import Assumptions
from notchwise.formats.native.driver_file import load_driver
from notchwise.tables.image.packing import with_crc
from notchwise.tables.image.reader import describe_image
from support.data import SAMPLES, image_for

NUMBER = re.compile(rb"-?\d+(\.\d+)?")
TOKEN = re.compile(rb'"[^"\n]*"|\[[^\[\]]*\]|\{[^{}]*\}|[\w.:-]+')
EXTREMES = [
    b"0",
    b"-1",
    b"1",
    b"0.001",
    b"1e-9",
    b"1e-320",
    b"1e9",
    b"1e30",
    b"1e308",
    b"-1e308",
    b"9" * 25,
    b"9" * 400,
]
ODDITIES = [
    *b'nan inf true null "" [] {} [[]] [0] "x" "\\u0000" "\\ud800" 2020-01-01 25:61:61 *a , " \0 \xff'.split(),
    b"",
]


def _valued(**fields):
    return {key.replace("_", " "): {"unit": unit, "value": value} for key, (value, unit) in fields.items()}


TRAIN = {"metadata": {"id": "made-up"}} | _valued(
    mass=(90, "t"), rho=(6, "%"), length=(50, "m"), max_speed=(120, "km/h"), max_traction_force=(110, "kN"),
    max_traction_power=(1200, "kW"), max_deceleration=(0.8, "m/s^2"), max_acceleration=(1.1, "m/s^2"),
    max_reg_braking_force=(80, "kN"), rolling_resistance_r0=(1.2, "kN"), rolling_resistance_r1=(0.01, "kN/(km/h)"),
    rolling_resistance_r2=(0.0004, "kN/(km/h)^2"), efficiency_traction=(85, "%"),
)  # fmt: skip
TRACK = {
    "metadata": {"id": "made-up"},
    "stops": {"unit": "m", "values": [0, 900, 2000]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 60], [400, 40]]},
    "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [[0, 5], [300, -8]]},
    "curvatures": {
        "units": {"position": "m", "radius at start": "m", "radius at end": "m"},
        "values": [[0, "infinity", 400], [200, 400, -300]],
    },
}
STOCK = b"""schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains: [{id: made-up, formation: [loco, coach]}]
vehicles:
  - {id: loco, vehicle_type: traction unit, length: 20, mass: 80, mass_traction: 60, speed_limit: 140,
     rotation_mass: 1.1, base_resistance: 2, air_resistance: 5, tractive_effort: [[0, 200000], [150, 100000]]}
  - {id: coach, vehicle_type: passenger, length: 25, mass: 40, load_limit: 10, rolling_resistance: 2}
"""
PATH = b"""schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2022.05"
paths:
  - id: made-up
    characteristic_sections: [[0, 60, 2], [400, 40, -5], [900, 40, 0]]
"""
POINT = '<trkpt lat="{:.6f}" lon="10.0"><time>2024-05-01T08:00:{:02}Z</time></trkpt>\n'
GPX = f"<gpx><trk><trkseg>\n{''.join(POINT.format(50 + n * n / 4e5, n) for n in range(20))}</trkseg></trk></gpx>"
FIXES = "time,lat,lon\n" + "".join(f"08:00:{n:02},{50 + n * n / 4e5:.6f},10.0\n" for n in range(20))
FEED = b"""routes.txt
route_id,route_short_name,route_type
r,7,0

trips.txt
route_id,trip_id,direction_id,shape_id
r,t,0,p

stops.txt
stop_id,stop_name,stop_lat,stop_lon
a,A,0.0,10.0
b,B,0.0,10.005
c,C,0.004,10.006

stop_times.txt
trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled
t,08:00:00,08:00:00,a,1,0
t,08:02:00,08:02:20,b,2,556
t,08:04:00,08:04:00,c,3,1110

shapes.txt
shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon
p,1,0.0,10.0
p,2,0.0,10.0055
p,3,0.0005,10.006
p,4,0.004,10.006
"""


def _zipped(text):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        names = [part.split()[0].decode() for part in FEED.split(b"\n\n")]
        for name, part in zip(names, text.split(b"\n\n"), strict=False):
            archive.writestr(zipfile.ZipInfo(name), part.partition(b"\n")[2] + b"\n", zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _planned(vehicle, route):
    """The first leg only, and not if it is so long that it would take seconds."""
    if route.stops[1].position_m - route.stops[0].position_m < 20_000:
        leg = nw.plan(vehicle, route, leg=1, supplement_percent=None if route.name != "300 m hop" else 10).legs[0]
        assert np.isfinite([leg.time_s, leg.energy_kwh]).all()


def _vehicle(path):
    _planned(nw.load_vehicle(path), nw.load_route("hop-300m"))


def _route(path):
    _planned(nw.load_vehicle("hybrid-demu"), nw.load_route(path))


def _study(path):
    path.with_name("traction-masses.csv").write_bytes(_sample("depot/traction-masses.csv"))
    nw.load_traction_study(path)


def _gtfs(path):
    read_line(Feed(path), "7", Assumptions(50))


def _sample(name):
    return (SAMPLES / name).read_bytes()


def _bundled(kind, suffix=".toml"):
    paths = [*examples(kind).values(), *sorted(SAMPLES.rglob(f"{kind}-v[13]*"))]
    return [path.read_bytes() for path in paths if path.suffix == suffix]


def _image(path):
    describe_image(path.read_bytes())


def damaged_text(data, random):
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        way, lines = random.random(), data.splitlines(keepends=True)
        if way < 0.75 and (found := list((NUMBER if way < 0.55 else TOKEN).finditer(data))):
            match = random.choice(found)
            if way < 0.25:
                new = b"%g" % (float(match[0]) * random.choice((-1, 1e-3, 0.03, 0.3, 3, 30, 1e3)))
            else:
                new = random.choice(EXTREMES if way < 0.55 else [*ODDITIES, random.choice(found)[0]])
            data = data[: match.start()] + new + data[match.end() :]
        elif way < 0.92 and lines:
            line = lines.pop(random.randrange(len(lines)))
            for _ in range(random.randrange(3)):
                lines.insert(random.randint(0, len(lines)), line)
            data = b"".join(lines)
        else:
            data = damaged_bytes(data, random)
    return data


def damaged_bytes(data, random):
    at = random.randint(0, len(data))
    new = random.randbytes(random.choice((1, 1, 4)))
    return data[:at] + random.choice((b"", data[at + 7 :], new + data[at:], *[new + data[at + len(new) :]] * 5))


def damaged_image(data, random):
    """With its CRC made right again, so that the damage gets past it."""
    at = random.randrange(random.choice((80, 800, len(data) - 8)))
    new = random.choice((bytes(4), b"\xff" * 4, b"\xff\xff\xff\x7f", random.randbytes(1), b"0", b'"'))
    at -= at % len(new)
    return with_crc(data[:at] + new + data[at + len(new) : -4])


KINDS = {
    "vehicle": (".toml", lambda: _bundled("vehicle"), damaged_text, _vehicle),
    "route": (".toml", lambda: _bundled("route"), damaged_text, _route),
    "route table": (".csv", lambda: _bundled("route", ".csv"), damaged_text, _route),
    "driver": (".toml", lambda: [_sample("driver-v1.toml")], damaged_text, load_driver),
    "TTOBench train": (".json", lambda: [json.dumps(TRAIN, indent=0).encode()], damaged_text, _vehicle),
    "TTOBench track": (".json", lambda: [json.dumps(TRACK, indent=0).encode()], damaged_text, _route),
    "railtoolkit stock": (".yaml", lambda: [STOCK], damaged_text, _vehicle),
    "railtoolkit path": (".yaml", lambda: [PATH], damaged_text, _route),
    "GTFS tables": (".zip", lambda: [FEED], lambda data, random: _zipped(damaged_text(data, random)), _gtfs),
    "GTFS archive": (".zip", lambda: [_zipped(FEED)], damaged_bytes, _gtfs),
    "trip log": (".nwl", lambda: [_sample("log-v1.nwl")], damaged_bytes, nw.load_recordings),
    "GPX": (".gpx", lambda: [GPX.encode()], damaged_text, nw.load_recordings),
    "recording": (
        ".csv",
        lambda: [FIXES.encode(), b"\n".join(_bundled("recording", ".csv")[0].splitlines()[:40])],
        damaged_text,
        nw.load_recordings,
    ),
    "norm": (".toml", lambda: _bundled("norm"), damaged_text, nw.load_norm),
    "norm trips": (
        ".csv",
        lambda: _bundled("norm-trips", ".csv"),
        damaged_text,
        lambda path: nw.load_norm_trips(path, nw.load_norm("er2-kharkiv")),
    ),
    "traction study": (".toml", lambda: _bundled("traction"), damaged_text, _study),
    "train masses": (".csv", lambda: [_sample("depot/traction-masses.csv")], damaged_text, read_masses),
    "image": (".nwi", lambda: [image_for("kt4su", "hop-300m")], damaged_image, _image),
}


@cache
def sound_files(kind):
    return KINDS[kind][1]()


def is_read(kind, seed, folder):
    """Whether the damaged file is taken. Any error but our own, and any warning, is raised."""
    suffix, _, damage, read = KINDS[kind]
    random, path = Random(f"{kind} {seed}"), folder / f"damaged{suffix}"
    path.write_bytes(damage(random.choice(sound_files(kind)), random))
    with warnings.catch_warnings(action="error"):
        try:
            read(path)
        except nw.NotchwiseError:
            return False
    return True
