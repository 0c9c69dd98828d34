"""The board's measurements of its own tick time and memory, for `notchwise bench`."""

import gc

from shared.compat import const

MAX_TICKS = const(8192)  # Here the sum and the count are both halved, which keeps the mean and avoids overflow.


class Profiler:
    def __init__(self) -> None:
        self.ram_bytes = self.allocated_bytes = 0
        self.reset()

    def reset(self) -> None:
        self.ticks = self.tick_us_sum = self.tick_us_max = self.loop_us_max = self.missed = self._since_collection = 0

    def note_tick(self, took_us: int) -> None:
        if self.ticks == MAX_TICKS:
            self.ticks >>= 1
            self.tick_us_sum >>= 1
        self.ticks += 1
        self._since_collection = self._since_collection + 1 & 0xFFFFFFF
        self.tick_us_sum += min(took_us, 100000)
        self.tick_us_max = max(self.tick_us_max, took_us)

    def note_collection(self) -> None:
        self.ram_bytes = gc.mem_alloc()
        self._since_collection = 0

    def note_heap(self) -> None:
        """To be called before a request allocates anything itself."""
        self.allocated_bytes = gc.mem_alloc() - self.ram_bytes

    def figures(self) -> dict[str, int]:
        return {
            "tick_us_max": self.tick_us_max,
            "tick_us_mean": self.tick_us_sum // max(self.ticks, 1),
            "loop_us_max": self.loop_us_max,
            "missed_deadlines": self.missed,
            "ram_bytes": self.ram_bytes,
            "allocated_bytes": self.allocated_bytes,
            "in_ticks": self._since_collection,
        }
