"""The bundled hybrid's day, with an error in the storage's sensor.

The skilled driver drives in closed loop. The saving against diesel only comes from the choice of source, and not from
the cues.
"""

import numpy as np
from support.data import planned, tables_for
from support.host.trips import drive

from benchmarks.section import Job, percent, table
from notchwise.model.driver import SKILLED
from notchwise.model.units import KWH


def jobs(options):
    return {"duty": Job(420, duty, "regional-line" if options.sample else "regional-day")}


def duty(route):
    whole = planned("hybrid-demu", route)
    trip = drive(whole, tables_for("hybrid-demu", route, SKILLED), ["storage-sensor"])
    off_j, costs = np.abs(trip["charge_j"] - trip.trace["charge_j"]).max(), trip.hybrid
    return [
        ("legs driven", f"{len(trip.legs)} of {len(whole.legs)}, in {trip.world.clock_s / 3600:.1f} hours"),
        (
            "estimated charge off the truth, at worst",
            f"{percent(off_j / whole.vehicle.hybrid.storage.capacity_j)} of capacity",
        ),
        ("demand not met", f"{costs.shortfall_kwh:.2f} of {trip.world.motion.plant.demand_j / KWH:,.0f} kWh"),
        ("cost", f"{costs.cost:,.0f}"),
        ("least possible cost", f"{costs.optimal_cost:,.0f}"),
        ("cost on diesel only", f"{costs.diesel_only_cost:,.0f}"),
        ("energy under the expert", f"{trip.saving_against_expert_percent:z.1f} %"),
    ]


def tables(results, options):
    return {"hybrid-duty": table(("", "measured"), results["duty"])}
