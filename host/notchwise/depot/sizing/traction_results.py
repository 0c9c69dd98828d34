"""A traction sizing as tables."""

from notchwise.depot.sizing.traction import TractionSizing
from notchwise.report.table import Table


def section_table(sizing: TractionSizing) -> Table:
    header = ("section", "needs km/h", "set by", "kW/t", "mean t", "mean kW", "min", "allowed", "kWh")
    rows = [
        (
            each.name,
            f"{each.lowest_rated_speed_kmh:.1f}",
            each.set_by,
            f"{each.power_kw_per_t:.2f}",
            f"{each.mean_mass_t:.0f}",
            f"{each.mean_power_kw:.0f}",
            f"{each.running_time_s / 60:.1f}",
            f"{each.required_time_s / 60:.1f}",
            f"{each.energy_kwh:.0f}",
        )
        for each in sizing.sections
    ]
    return Table(header, rows, (0, 2))


def front_table(sizing: TractionSizing) -> Table:
    rows = [(f"{c.module_kw:g}", f"{c.modules_per_train:.3f}", f"{c.surplus_kw:.0f}") for c in sizing.front]
    return Table(("module kW", "modules per train", "surplus kW"), rows, ())
