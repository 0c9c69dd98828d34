"""The speed laws by which a leg can be planned."""

from enum import StrEnum


class Law(StrEnum):
    OPTIMAL = "optimal"
    """Least energy at the pantograph."""
    QUASI_OPTIMAL = "quasi-optimal"
    """Least heat in the windings of series motors: the tram law."""
