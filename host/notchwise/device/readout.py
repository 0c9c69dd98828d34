"""A board's reports in SI units."""

from notchwise.common import messages, scales
from notchwise.device.client import Report
from notchwise.reference.signals import TICK_S, Outputs
from notchwise.tables.image.writer import CWH_J, price_unit_j

LEDGERS = (messages.DRAWN_CWH, messages.RETURNED_CWH, messages.FUEL_CG, messages.GRID_CWH, messages.COST_CG)
CG_KG = 1e-5


class Readout:
    """Give it the reports in order, and it counts on where the board's ledgers wrap."""

    def __init__(self, fuel_price_kg: float = 1.0) -> None:
        self.fuel_price_kg = fuel_price_kg
        self.totals = [0] * len(LEDGERS)

    def __call__(self, report: Report) -> Outputs:
        self.totals = [
            total + ((report[word] - total) & scales.SMALL_INT_MAX)
            for total, word in zip(self.totals, LEDGERS, strict=True)
        ]
        drawn, returned, fuel, grid, cost = self.totals
        return Outputs(
            status=report[messages.STATUS],
            phase=report[messages.PHASE],
            leg=report[messages.LEG],
            advice=report[messages.ADVICE],
            next_advice=report[messages.NEXT_ADVICE],
            handle=report[messages.HANDLE],
            source=report[messages.SOURCE],
            flags=report[messages.FLAGS],
            countdown_s=report[messages.COUNTDOWN_TICKS] * TICK_S,
            position_m=report[messages.POSITION_MM] / 1000,
            speed_m_s=report[messages.SPEED_MM_S] / 1000,
            target_m_s=report[messages.TARGET_MM_S] / 1000,
            late_s=report[messages.LATE_MS] / 1000,
            inertia_ratio=report[messages.INERTIA_Q14] / 2**14,
            wheel_ratio=report[messages.WHEEL_Q14] / 2**14,
            drawn_j=drawn * CWH_J,
            returned_j=returned * CWH_J,
            diesel_w=report[messages.DIESEL_W],
            storage_w=report[messages.STORAGE_W],
            charge_j=report[messages.CHARGE_CWH] * CWH_J,
            equivalent_price_j=report[messages.PRICE_Q12] * price_unit_j(self.fuel_price_kg),
            fuel_kg=fuel * CG_KG,
            grid_j=grid * CWH_J,
            cost=cost * CG_KG * self.fuel_price_kg,
            cue=report[messages.CUE],
            cue_notch=report[messages.CUE_NOTCH],
            cue_kmh=report[messages.CUE_KMH],
            then=report[messages.THEN],
            next_cue=report[messages.NEXT_CUE],
            next_at_m=report[messages.NEXT_AT_MM] / 1000,
            next_notch=report[messages.NEXT_NOTCH],
            next_m_s=report[messages.NEXT_MM_S] / 1000,
            next_then=report[messages.NEXT_THEN],
            pace=report[messages.PACE_Q12] / 2**12,
            wait_s=report[messages.WAIT_MS] / 1000,
            trip=report[messages.TRIP],
            start_s=report[messages.START_S],
            drag_m_s2=report[messages.DRAG_Q13] / 2**13 / 1000,
        )
