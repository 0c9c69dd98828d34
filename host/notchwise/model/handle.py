"""A handle that has more positions than a board tells apart."""

from dataclasses import dataclass

BANDS = 10
"""The board, the tables and the handle's Markov chain divide each side of a finer handle into so many equal bands."""
MAX_STEPS = 31
CONTINUOUS = 0


@dataclass(frozen=True)
class Handle:
    """The number of steps on each side is None where the notches are the drive's or the brake's own."""

    traction_steps: int | None = None
    braking_steps: int | None = None
    names_share: bool = True
    """A power cue for a fine handle names a share of its travel, and not only a speed."""

    @property
    def is_fine(self) -> bool:
        return self.traction_steps is not None

    def nearest(self, bands: float) -> float:
        """The nearest position that the handle has. Both are in bands or notches, and negative for braking."""
        steps = self.traction_steps if bands > 0 else self.braking_steps
        if steps is None:
            return round(bands)
        return bands if steps == CONTINUOUS else round(bands * steps / BANDS) * BANDS / steps


NOTCHED = Handle()
