"""For MicroPython: the loop in cab mode, on a vehicle that speeds up to 67 km/h. The board then stalls each second."""

from shared import codes, outputs, scales
from support.faults.board import FakeBoard

PITCH_UM = 14923
TOP_MM_S = 18611


def stalls_campaign(counts, stall_ms):
    """The current is not simulated, so any doubt about it is cleared in each pass."""
    board = FakeBoard()
    loop = board.boot()
    loop.unit.start()
    s = loop.unit.state
    now_ms = status = slipping = off_mm_s = 0
    while now_ms < 40000:
        step_ms = stall_ms if now_ms > 36000 and now_ms % 1000 == 45 else 5
        board.clock.advance(step_ms)
        now_ms += step_ms
        speed_mm_s = min(now_ms * 55 // 100, TOP_MM_S)
        gone_mm = speed_mm_s * speed_mm_s // 1100 + speed_mm_s * max(now_ms - 33838, 0) // 1000
        board.count = gone_mm * 1000 // PITCH_UM
        for _ in range(1 + step_ms // scales.TICK_MS):
            s[outputs.CURRENT_DOUBT_TICKS] = 0
            loop.run_once()
            if now_ms > 36000:
                status, slipping = max(status, s[outputs.STATUS]), slipping | s[outputs.FLAGS] & codes.SLIPPING
                off_mm_s = max(off_mm_s, abs(s[outputs.SPEED_MM_S] - speed_mm_s))
        if now_ms % 100 == 0:
            yield
    counts.update(status=status, slipping=slipping, off_mm_s=off_mm_s, off_mm=s[outputs.POSITION_MM] - gone_mm)
