"""The made-up street, as SUMO's files: one level lane, with a side street at each light. Its figures are assumed."""

import subprocess
from itertools import pairwise
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import numpy as np

from notchwise.model.driver import BRAKING_SHARE
from notchwise.model.street import Street
from notchwise.model.units import KMH

STOPS_M = (0.0, 420.0, 930.0, 1280.0, 1880.0, 2330.0, 2810.0)
LIGHTS_M = (230.0, 600.0, 810.0, 1560.0, 2010.0, 2620.0)
LIMIT_M_S = 50 * KMH
DWELL_S = 20.0
LEAD_IN_M = 100.0
RUN_OUT_M = 200.0
NODES_M = (-LEAD_IN_M, *LIGHTS_M, STOPS_M[-1] + RUN_OUT_M)
"""Edge `main{n}` runs from node n to the next, so it ends at light n."""
SIDE_M = 60.0

PHASES = ((32, "G", "r"), (8, "y", "r"), (17, "r", "G"), (3, "r", "y"))
"""Seconds, and the aspects of the street and the side street. Yellow lasts until a tram that cannot stop is past."""
CYCLE_S = sum(seconds for seconds, _, _ in PHASES)
CARS_PER_S = 240 / 3600
"""From each side street. They turn in, and leave the street just beyond the next light."""
HEADWAYS_S = (45.0, 120.0)
START_S = 120.0
"""SUMO's time at our tram's first departure. By then the traffic has built up."""
USUAL_M_S = 20 * KMH
TRAFFIC_S = 150.0
"""Cars come for this long before and after a tram at the usual mean speed, stops included, would reach their light."""
TRAM = "tram"


def element(tag, *children, **attributes):
    """A trailing underscore lets an attribute have the name of a keyword."""
    made = ElementTree.Element(tag, {name.rstrip("_"): str(value) for name, value in attributes.items()})
    made.extend(children)
    return made


def written(path, tag, children):
    ElementTree.ElementTree(element(tag, *children)).write(path)
    return str(path)


def write_network(folder):
    """Junctions have no length, so a vehicle's odometer gives its place on the line."""
    import sumo

    nodes = [element("node", id=f"node{n}", x=at_m, y=0) for n, at_m in enumerate(NODES_M)]
    edges = [
        element("edge", id=f"main{n}", from_=f"node{n}", to=f"node{n + 1}", length=to_m - from_m, speed=LIMIT_M_S)
        for n, (from_m, to_m) in enumerate(pairwise(NODES_M))
    ]
    for n, at_m in enumerate(LIGHTS_M):
        nodes[n + 1].attrib.update(type="traffic_light", tl=f"light{n}")
        nodes.append(element("node", id=f"corner{n}", x=at_m, y=SIDE_M))
        edges.append(element("edge", id=f"side{n}", from_=f"corner{n}", to=f"node{n + 1}", speed=30 * KMH))
    network = folder / "street.net.xml"
    command = [Path(sumo.SUMO_HOME) / "bin" / "netconvert", "--no-internal-links", "--xml-validation", "never"]
    command += ["--node-files", written(folder / "street.nod.xml", "nodes", nodes)]
    command += ["--edge-files", written(folder / "street.edg.xml", "edges", edges)]
    subprocess.run([*command, "--output-file", network], check=True, stdout=subprocess.DEVNULL)
    return network


def lights(seed):
    """Each has a random offset. Without a seed, all stay green. SUMO numbers the side street's signal first."""
    random = Random(f"lights {seed}")
    phases = ((CYCLE_S, "G", "g"),) if seed is None else PHASES
    for n in range(len(LIGHTS_M)):
        program = [element("phase", duration=seconds, state=side + main) for seconds, main, side in phases]
        offset_s = random.randrange(CYCLE_S)
        yield element("tlLogic", *program, id=f"light{n}", type="static", programID="fixed", offset=offset_s)


def vehicles(tram, seed):
    """The types, and then the vehicles in order of departure. Without a seed, our tram is alone."""
    usual = {"vClass": "tram", "length": tram.length_m, "sigma": 0, "speedDev": 0}
    usual["decel"] = BRAKING_SHARE * tram.brakes.max_deceleration_m_s2
    types = [
        element("vType", id="ours", accel=3, **usual),  # The vehicle model sets what it really gains.
        element("vType", id="ahead", accel=0.8, maxSpeed=40 * KMH, **usual),
        element("vType", id="car", sigma=0, actionStepLength=0.5),
    ]
    everyone = [_tram(TRAM, "ours", START_S - 1)]
    if seed is not None:
        everyone += [_tram_ahead(Random(f"tram ahead {seed}")), *_cars(Random(f"cars {seed}"))]
    return [*types, *sorted(everyone, key=lambda vehicle: float(vehicle.get("depart")))]


def _tram(name, kind, depart_s, *stops):
    route = element("route", edges=" ".join(f"main{n}" for n in range(len(NODES_M) - 1)))
    return element("vehicle", route, *stops, id=name, type=kind, depart=depart_s, departPos=LEAD_IN_M, departSpeed=0)


def _tram_ahead(random):
    """SUMO drives it, and its dwells are spread as the measured ones."""
    stops = []
    for at_m in STOPS_M[1:]:
        edge = sum(light_m < at_m for light_m in LIGHTS_M)
        dwell_s = round(float(Street().dwells_at(np.array(random.random()), DWELL_S)))
        stops.append(element("stop", lane=f"main{edge}_0", endPos=at_m - NODES_M[edge], duration=dwell_s))
    return _tram("ahead", "ahead", round(START_S - random.uniform(*HEADWAYS_S)), *stops)


def _cars(random):
    """All chance is drawn here and none by SUMO, so that every driver of our tram meets the same cars."""
    for n, at_m in enumerate(LIGHTS_M):
        edges = " ".join([f"side{n}", *(f"main{m}" for m in range(n + 1, min(n + 3, len(NODES_M) - 1)))])
        reached_s = START_S + at_m / USUAL_M_S
        depart_s = max(reached_s - TRAFFIC_S, 0.0)
        while (depart_s := depart_s + random.expovariate(CARS_PER_S)) < reached_s + TRAFFIC_S:
            habits = {"depart": round(depart_s, 1), "speedFactor": round(random.uniform(0.8, 1.1), 2), "arrivalPos": 20}
            yield element("vehicle", element("route", edges=edges), id=f"car{n}-{depart_s}", type="car", **habits)
