"""Worksites for a day in service: temporary limits that the board is sent, and that the driver sees signed."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from notchwise.model.route import Route
from notchwise.model.service.timetable import TemporaryLimit
from notchwise.model.street import SlowPlace
from notchwise.model.units import KMH
from notchwise.simulation.traffic import Traffic
from notchwise.tables.image.limit_zones import zones_of
from notchwise.tables.image.limits import limits_file
from notchwise.tables.image.network import trips_of
from notchwise.tables.image.reader import about_of
from notchwise.tables.image.unpacking import Unpacked

SPEED_M_S = 15 * KMH


class Worksites:
    """The last third of the middle leg of each of some routes, so that a vehicle leaves a stop with its tail in one."""

    def __init__(self, image: bytes, routes: Sequence[Route], day: date) -> None:
        limits = []
        for route in routes:
            start, end = route.stops[len(route.stops) // 2 - 1 :][:2]
            length_m = end.position_m - start.position_m
            limits.append(TemporaryLimit(start.name, end.name, 2 * length_m / 3, length_m - 5, SPEED_M_S, day, day))
        self.data = limits_file(image, limits, made=day)
        """The file for the board."""
        trips = trips_of(Unpacked(image), [trip["stops"] for trip in about_of(image)["trips"]])
        self._zones = zones_of(trips, limits, 0.0)[0]

    def signed(self, trip: int, route: Route) -> Route:
        """The route of one of the image's trips, with the worksites among its limits."""
        start_m = route.stops[0].position_m
        places = tuple(SlowPlace(start_m + z.from_m, start_m + z.to_m, z.speed_m_s) for _, z in self._zones[trip])
        return replace(route, limits_m_s=Traffic(slow_places=places).lowered(route.limits_m_s))
