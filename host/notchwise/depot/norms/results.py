"""A norm study as JSON and as tables."""

from dataclasses import asdict

from notchwise.depot.norms.study import NormStudy, TripStudy
from notchwise.report.table import Table

NORM_LABELS = {"file": "from the file", "fitted": "fitted", "given": "given", "wanted": "for the wanted share"}


def norm_json(study: NormStudy) -> dict[str, object]:
    return {
        "name": study.name,
        **{f"{part}_kwh": round(kwh, 2) for part, kwh in study.norm.parts_kwh.items()},
        "total_kwh": round(study.norm.total_kwh, 2),
        "kwh_10k_tkm": round(study.kwh_10k_tkm, 2),
        "trips": asdict(study.trips) if study.trips else None,
        "notes": list(study.notes),
    }


def parts_table(study: NormStudy) -> Table:
    parts = study.norm.parts_kwh | {"total": study.norm.total_kwh}
    rows = [(part, f"{kwh:.2f}", f"{100 * kwh / study.norm.total_kwh:.1f}") for part, kwh in parts.items()]
    return Table(("part", "kWh", "%"), list(rows), (0,))


def attainment_table(trips: TripStudy) -> Table:
    count = len(trips.equivalent_kwh)
    rows = [
        (NORM_LABELS[origin], f"{each.norm_kwh:.2f}", f"{each.met} of {count}", f"{each.share_percent:.1f}")
        for origin, each in trips.norms.items()
    ]
    return Table(("norm", "kWh", f"{trips.counted_by}s that meet it", "%"), list(rows), (0,))
