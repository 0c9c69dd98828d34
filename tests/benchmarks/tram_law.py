"""Winding loss and energy of both laws for the KT4SU, on tram-line and the ten Freiburg lines.

python tests/benchmarks/tram_law.py

The Freiburg lines need the public data. Times are CPU time. Exits with 1 if the quasi-optimal law misses a time, or
has more winding loss than the optimal law on any leg.
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.data import DATA, freiburg

from notchwise import load_route, load_vehicle, plan
from notchwise.model.units import KWH

HEADER = ("line", "legs", "cap lifted", "loss, quasi", "loss, optimal", "energy, quasi", "energy, optimal", "ms a leg")


def routes():
    yield "tram-line", load_route("tram-line")
    if not DATA.is_dir():
        print("The Freiburg lines are left out: the public data is absent.", file=sys.stderr)
        return
    for line, way in ((line, way) for line in "12345" for way in "01"):
        yield f"Freiburg {line}, direction {way}", freiburg(line, way)


def compare(tram, name, route):
    """Prints the line's row, in kWh. True if the quasi-optimal law holds its own on every leg."""
    start_s = time.process_time()
    quasi = plan(tram, route, law="quasi-optimal").legs
    leg_ms = 1000 * (time.process_time() - start_s) / len(quasi)
    optimal = plan(tram, route, law="optimal").legs
    lifted = sum(leg.cap_m_s > tram.drive.rated_speed_m_s for leg in quasi)
    losses_kwh = [sum(leg.profile.winding_loss_j for leg in legs) / KWH for legs in (quasi, optimal)]
    energies_kwh = [sum(leg.energy_kwh for leg in legs) for legs in (quasi, optimal)]
    figures = " | ".join(f"{kwh:.2f}" for kwh in (*losses_kwh, *energies_kwh))
    print(f"| {name} | {len(quasi)} | {lifted} | {figures} | {leg_ms:.0f} |", flush=True)
    return all(
        abs(ours.time_s - rival.time_s) < 0.01 and ours.profile.winding_loss_j <= rival.profile.winding_loss_j
        for ours, rival in zip(quasi, optimal, strict=True)
    )


def main():
    tram = load_vehicle("kt4su")
    print(f"| {' | '.join(HEADER)} |\n" + "| --- " * len(HEADER) + "|")
    missed = [name for name, route in routes() if not compare(tram, name, route)]
    sys.exit(f"missed: {'; '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
