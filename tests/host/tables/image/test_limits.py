"""Where and when temporary limits hold, as read from the legs that the firmware loads."""

import math
from array import array
from datetime import date, timedelta
from itertools import accumulate, pairwise, product
from random import Random

import numpy as np
import pytest
from support.host.limited import (
    FIRST,
    LAST,
    MADE,
    TAIL_M,
    envelope_m_s,
    limit,
    network_image,
    opened,
    without_policies,
)

from notchwise import InputError
from notchwise.tables.image.limit_days import Holds
from notchwise.tables.image.limits import limits_file, solve_limits, stored_limits
from notchwise.tables.image.service import day_number
from shared import image

MARGIN_M_S = 0.25
"""What the envelope keeps under a limit for the skilled driver, and its tolerance."""
LOCAL = ("A", 200, "B", 200, "C")


def slow_stretch_m(folder, data, limits, trip, number):
    """From where to where a leg's envelope lies level, just under 10 km/h."""
    with without_policies(), opened(folder, data, limits_file(data, limits)) as tables:
        tables.load_trip(trip)
        tables.load_leg(number, -1)
        places_m = range(tables.leg[image.L_LENGTH_MM] // 1000)
        slow_m = [at_m for at_m in places_m if abs(envelope_m_s(tables.leg, at_m) - (10 / 3.6 - 0.2)) < 0.02]
    return (slow_m[0], slow_m[-1]) if len(slow_m) > 1 else None


class RandomNetwork:
    """A trunk with a branch. Both ways on each, one trip serves every stop, and others a part or every other stop."""

    def __init__(self, random):
        trunk = [f"T{number}" for number in range(random.randint(4, 6))]
        junction = random.randint(1, len(trunk) - 2)
        branch = [*trunk[: junction + 1], "B1", "B2"]
        self.edges_m, places = {}, {"T0": np.zeros(2)}
        for path, heading in ((trunk, (1, 0)), (branch[junction:], (0, 1))):
            for start, end in pairwise(path):
                self.edges_m[start, end] = self.edges_m[end, start] = length_m = random.choice((200, 200, 300))
                places[end] = places[start] + length_m * np.array(heading)
        paths = [trunk, trunk[::-1], branch, branch[::-1]]
        self.trips = [list(map(list, pairwise(path))) for path in paths]
        """For each leg, the stops that it runs by."""
        for path in random.choices(paths, k=4):
            at, legs = random.randint(0, 1), []
            while at < len(path) - 1:
                legs.append(path[at : at + random.randint(2, 3)])
                at += len(legs[-1]) - 1
            self.trips.append(legs)
        shapes = {(leg[0], leg[-1]): [places[stop] for stop in leg] for trip in self.trips for leg in trip}
        named = [(t[0][0], *(each for leg in t for each in (self.length_m(leg), leg[-1]))) for t in self.trips]
        self.image = network_image(*named, shapes=shapes if random.random() < 0.5 else None)

    def length_m(self, stops):
        return sum(self.edges_m[edge] for edge in pairwise(stops))

    def edges(self, stops):
        """Each piece of track between two stops, and where it starts."""
        return [(edge, self.length_m(stops[: at + 1])) for at, edge in enumerate(pairwise(stops))]

    def random_limit(self, random):
        """The limit as it is entered, and the pieces of track that it truly covers."""
        leg = random.choice(random.choice(self.trips))
        length_m = self.length_m(leg)
        from_m = random.choice((0, 5, random.randrange(length_m - 10), length_m - 30))
        to_m = min(random.choice((from_m + 10, from_m + 120, length_m - 5, length_m)), length_m)
        first = FIRST + timedelta(random.randint(0, 3))
        last = first + timedelta(random.randint(0, 2))
        pieces = [(edge, max(from_m - at_m, 0), min(to_m - at_m, self.edges_m[edge])) for edge, at_m in self.edges(leg)]
        entered = limit(leg[0], leg[-1], from_m, to_m, random.choice((5, 10, 15, 25)), first, last)
        return entered, [piece for piece in pieces if piece[1] < piece[2]]

    def zones(self, trip, pieces):
        """Where the front is, along a trip, while some of the vehicle is on those pieces."""
        stops = [trip[0][0], *(stop for leg in trip for stop in leg[1:])]
        served = {edge for each in self.trips for leg in each for edge in pairwise(leg)}
        behind = [(edge, -self.edges_m[edge]) for edge in served if edge[1] == stops[0] and edge[0] != stops[1]]
        edges = [*behind, *self.edges(stops)]
        return [(at_m + a, at_m + b + TAIL_M) for edge, at_m in edges for on, a, b in pieces if on == edge]


@pytest.mark.parametrize("seed", range(12))
def test_every_limit_holds_on_its_track_for_the_whole_vehicle_on_every_trip_and_nowhere_else(tmp_path, seed):
    random = Random(seed)
    network = RandomNetwork(random)
    limits = [network.random_limit(random) for _ in range(4)]
    with without_policies():
        data = limits_file(network.image, [entered for entered, _ in limits], MADE)
    held = 0
    with opened(tmp_path, network.image, data) as tables:
        for number, trip in enumerate(network.trips):
            tables.load_trip(number)
            zones = [(entered, *zone) for entered, pieces in limits for zone in network.zones(trip, pieces)]
            for leg, start_m in enumerate(accumulate(map(network.length_m, trip[:-1]), initial=0)):
                tables.load_leg(leg, day_number(MADE))
                free = array("i", tables.leg)
                day = FIRST + timedelta(random.randint(-1, 6)) if seed % 3 else None
                tables.load_leg(leg, day_number(day) if day else -1)
                in_force = [
                    (each.speed_m_s, from_m - start_m, to_m - start_m)
                    for each, from_m, to_m in zones
                    if not day or each.first <= day <= each.last
                ]
                edges_m = [at_m for _, *ends in in_force for at_m in ends]
                for at_m in (*range(0, network.length_m(trip[leg]), 7), *edges_m):
                    if 0 <= at_m < network.length_m(trip[leg]) - 5:
                        held += holds_here(envelope_m_s(tables.leg, at_m), envelope_m_s(free, at_m), at_m, in_force)
    assert held or seed % 3


def holds_here(speed_m_s, free_m_s, at_m, zones):
    """Whether there is a limit here. It must be kept, and the speed is otherwise as high as gentle braking allows."""
    most_m_s = min((limit_m_s for limit_m_s, from_m, to_m in zones if from_m <= at_m <= to_m), default=math.inf)
    least_m_s = [
        math.sqrt((limit_m_s - MARGIN_M_S) ** 2 + max(from_m - 3 - at_m, 0))
        for limit_m_s, from_m, to_m in zones
        if at_m < to_m + 4
    ]
    assert min([free_m_s - 0.05, *least_m_s]) <= speed_m_s <= min(most_m_s, free_m_s + 0.05), (at_m, zones)
    return most_m_s < math.inf


BYPASS = {
    ("A", "B"): [(0, 0), (100, 0), (200, 0)],
    ("B", "C"): [(200, 0), (400, 0)],
    ("A", "C"): [(0, 0), (0, 50), (400, 50), (400, 0)],
}
KINKED = {("A", "B"): [(0, 0), (200, 0)], ("B", "A"): [(200, 0), (100, 0), (101, 0), (2, 0)]}
JOINING = {("A", "B"): [(0, 0), (200, 0)], ("X", "Y"): [(100, 100), (100, 2), (400, 2)]}


@pytest.mark.parametrize(
    ("trips", "shapes", "entered", "wanted_m"),
    [
        ([LOCAL, ("A", 400, "C")], None, ("B", "C", 20, 60), (220, 278)),
        ([("A", 400, "C"), ("B", 200, "C"), ("A", 200, "B")], None, ("A", "C", 20, 60), (20, 78)),
        ([("A", 400, "C", 200, "D"), ("A", 200, "B", 400, "D")], None, ("A", "C", 250, 300), (50, 118)),
        ([LOCAL, ("A", 500, "C")], None, ("B", "C", 20, 60), (220, 378)),
        ([LOCAL, ("A", 500, "C")], BYPASS, ("B", "C", 20, 60), None),
        ([("A", 200, "B"), ("X", 400, "Y")], JOINING, ("A", "B", 130, 160), (127, 177)),
        ([("C", 400, "A"), LOCAL], None, ("C", "A", 20, 60), None),
        ([("A", 200, "B"), ("B", 200, "A")], KINKED, ("A", "B", 50, 150), None),
        ([("A", 200, "B"), ("B", 200, "C")], None, ("A", "B", 150, 200), (0, 18)),
        ([("A", 200, "B"), ("B", 200, "A")], None, ("A", "B", 150, 200), None),
    ],
    ids=[
        "an express",
        "entered on an express",
        "trips that serve every other stop",
        "a longer express has it measured from both ends",
        "unless its shape goes another way",
        "a line without a stop in common",
        "the other direction",
        "even where its shape steps back",
        "a trip that starts with its tail in it",
        "a trip that turns back",
    ],
)
def test_a_limit_follows_its_track_onto_the_last_trips_last_leg(tmp_path, trips, shapes, entered, wanted_m):
    data = network_image(*trips, shapes=shapes)
    found_m = slow_stretch_m(tmp_path, data, [limit(*entered)], len(trips) - 1, len(trips[-1]) // 2 - 1)
    assert found_m == (wanted_m and pytest.approx(wanted_m, abs=2))


def test_the_notes_say_where_else_a_limit_holds_and_whether_that_is_sure():
    data = network_image(LOCAL, ("A", 500, "C"), ("B", 400, "D"), ("B", 200, "C", 200, "D"))
    with without_policies():
        assert solve_limits(data, [limit("B", "C", 20, 60)]).notes == [
            "limits[1] also holds on A to C, from 220 to 360 m, which may be its track",
            "limits[1] also holds on B to D, from 20 to 60 m, which is its track",
        ]


@pytest.mark.parametrize(
    ("entered", "words"),
    [
        (("Z", "B"), "no leg of the image starts at 'Z'; choose from A, B"),
        (("A", "C"), "the next stop after A is B"),
        (("A", "B", 200), "the leg has 200 m"),
        (("A", "B", 150, 230), "to_m is 230, and the leg from A has 200 m; .* another limit from B"),
    ],
)
def test_a_limit_must_lie_on_a_leg_of_the_image(entered, words):
    with pytest.raises(InputError, match=rf"limits\[1\]: .*{words}"):
        limits_file(network_image(LOCAL), [limit(*entered)])


def test_the_board_and_the_listing_agree_on_every_pair_of_days(tmp_path):
    """One limit had ended when the file was made, and the other is yet to begin."""
    data = network_image(LOCAL)
    limits = [limit("A", "B", 20, 40, first=date(2026, 6, 1), last=date(2026, 6, 3)), limit("A", "B", 120, 140)]
    with without_policies():
        stored = limits_file(data, limits, MADE)
    dated = stored_limits(lambda offset, count: stored[offset:][:count])
    assert dated.limits == tuple(limits)

    def held(day, service_day=-1):
        tables.load_leg(0, day, service_day)
        on_board = [envelope_m_s(tables.leg, at_m) < 3 for at_m in (30, 130)]
        assert on_board == [dated.holds(each, day, service_day) != Holds.NO for each in limits], (day, service_day)
        return on_board

    made, first, last = map(day_number, (MADE, FIRST, LAST))
    with opened(tmp_path, data, stored) as tables:
        for day, apart in product(range(made - 12, last + 3), range(-2, 3)):
            held(day, day + apart)
        assert held(made) == held(first - 1) == held(last + 1) == held(last + 366) == [False, False]
        assert held(first) == held(last) == held(made - 1) == [False, True]
        assert held(last + 1, last) == held(first, first - 1) == held(first - 1, first) == [False, True]
        assert held(-1) == held(first - 7 * 1024) == held(last + 367) == held(made, made + 2) == [True, True]
