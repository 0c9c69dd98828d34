"""The picture of recorded trips, one after the other along the distance run."""

import numpy as np
from matplotlib.figure import Figure

from notchwise.depot.trips.analysis import TripReport
from notchwise.model.units import KILO, KMH
from notchwise.report.figures import BLUE, GREEN, ORANGE, RED, legend_below, panels


def recorded_chart(report: TripReport) -> Figure:
    trips = report.recordings
    legs = [leg for leg in report.legs if leg.energy_kwh is not None]
    figure, axes = panels(3.0, 1.8) if legs else panels(3.0)
    starts_m = np.cumsum([0.0, *(trip.distances_m[-1] for trip in trips)])

    def km(trip: int, time_s: float) -> float:
        return float(starts_m[trip] + np.interp(time_s, trips[trip].times_s, trips[trip].distances_m)) / KILO

    along_m = np.concatenate([start_m + trip.distances_m for start_m, trip in zip(starts_m, trips, strict=False)])
    axes[0].plot(along_m / KILO, np.concatenate([trip.speeds_m_s for trip in trips]) / KMH, color=BLUE, label="speed")
    if jumps_km := [km(n, jump.time_s) for n, trip in enumerate(trips) for jump in trip.jumps]:
        axes[0].plot(jumps_km, [0] * len(jumps_km), "^", color=RED, clip_on=False, label="jump left out")
    axes[0].set(ylabel="km/h", ylim=(0, None))
    axes[-1].set(xlabel="km run")
    if legs:
        left = np.array([km(leg.trip - 1, leg.start_s) for leg in legs])
        width = np.array([leg.distance_m for leg in legs]) / KILO
        label = "estimated" if legs[0].energy_estimated else "measured"
        used, best = np.array([(leg.energy_kwh, leg.optimal_energy_kwh) for leg in legs], float).T
        axes[1].bar(left + 0.3 * width, used, 0.4 * width, color=ORANGE, label=label)
        if np.isfinite(best).any():
            axes[1].bar(left + 0.7 * width, best, 0.4 * width, color=GREEN, label="optimum in the same time")
        axes[1].set(ylabel="net kWh a leg")
    legend_below(figure)
    return figure
