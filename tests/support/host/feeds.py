"""Made-up feeds on the equator, where a degree is 111,195 m both ways."""

import zipfile

DEGREE_M = 111_195
PLACES = ((0, 0), (500, 0), (1000, 0), (1500, 0))
TIMES = ("08:00:00", "08:01:00", "08:03:00", "08:04:00")


def degrees(east_m, north_m):
    return f"{north_m / DEGREE_M:.8f},{10 + east_m / DEGREE_M:.8f}"


def tables(places=PLACES, times=TIMES, distances=("",) * 4, shape=(), names=("Süd", "B", "C", "D")):
    stops = [f"s{n},{names[n]},{degrees(*place)}" for n, place in enumerate(places)]
    calls = [f"t,{t},{t},s{n},{n},{distances[n]}" for n, t in enumerate(times)]
    points = [f"p,{n},{degrees(*point)}" for n, point in enumerate(shape)]
    return {
        "routes.txt": ["route_id,route_short_name,route_type", "r,7,0"],
        "trips.txt": ["route_id,trip_id,direction_id,shape_id", "r,t,0,p"],
        "stops.txt": ["stop_id,stop_name,stop_lat,stop_lon", *stops],
        "stop_times.txt": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled", *calls],
        "shapes.txt": ["shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon", *points],
    }


def zipped(tmp_path, feed, folder="", save=str.encode):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in feed.items():
            archive.writestr(folder + name, save("\n".join(lines) + "\n"))
    return tmp_path / "feed.zip"
