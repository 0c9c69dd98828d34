"""Energy norms after A. Falendysh and others: one function a formula.

The formulas are empirical, so they keep the paper's units and not SI. Two things are not read from the paper: the
resistance formulas, and an illegible exponent in the profile factor. The paper's worked example comes out exactly with
the formula for jointed rail. That supports the exponent and that formula, and says nothing of the one for welded rail.
"""

FILL_FACTORS = {"light": 0.95, "medium": 1.0, "crowded": 1.05}
CURRENT_FACTORS = {"DC": 1.0, "AC": 1.86}
K_EFF_BY_SERIES = {"ER": 0.564, "ED": 0.574, "EPL": 0.574}
K_EFF_SPAN = 0.15
"""The paper's allowance for k_eff, which we read as that much either way."""
K_ACC = 0.05583
K_ACC_RANGE = (0.04188, 0.07444)
K_CONDITION, K_CONDITION_POOR = 0.00918, 0.00926
RESISTANCE_BY_RAIL = {"jointed": (1.1, 0.012, 0.000267), "welded": (1.1, 0.01, 0.000227)}
"""The resistance formulas, recalled from the traction calculation rules and not read from the paper."""


def k_eff_range(series: str) -> tuple[float, float]:
    return round(K_EFF_BY_SERIES[series] - K_EFF_SPAN, 3), round(K_EFF_BY_SERIES[series] + K_EFF_SPAN, 3)


def resistance_n_kn(speed_kmh: float, rail: str) -> float:
    constant, linear, square = RESISTANCE_BY_RAIL[rail]
    return constant + linear * speed_kmh + square * speed_kmh**2


def gradient_correction_permille(gradient_permille: float) -> float:
    i = gradient_permille
    return 0.0 if i < 0 else 0.0027 * i**3 - 0.0615 * i**2 + 0.0914 * i + 0.1944


def profile_factor(speed_kmh: float, gradient_permille: float) -> float:
    """The factor for the gradient.

    It is held at 0 where a descent would return energy. Its exponent of 1e-5 is reconstructed.
    """
    per_permille = 1e-5 * (0.054 * speed_kmh**3 - 9.5 * speed_kmh**2 + 233 * speed_kmh) + 0.343
    return max(0.0, 1 + per_permille * (gradient_permille - gradient_correction_permille(gradient_permille)))


def temperature_factor(temperature_c: float) -> float:
    return max(0.0, 1.0648 - 0.0043 * temperature_c)


def running_kwh_km(mass_t: float, cars: int, resistance_n_kn: float, k_eff: float, k_condition: float) -> float:
    """The energy per kilometre on level track, before the factors for temperature and gradient."""
    return (mass_t + 10 * cars) * k_condition * 0.278 * resistance_n_kn / k_eff


def starting_kwh(mass_t: float, stops: int, k_acc: float) -> float:
    return stops * k_acc * mass_t


def schedule_factor(distance_km: float, stops: int, extra_dwell_min: float, time_min: float) -> float:
    """The ratio of a standard time to the timetable's time.

    The standard time is a run at 60 km/h, plus a minute for each stop, plus the extra dwell.
    """
    return (distance_km + stops + extra_dwell_min) / time_min


def auxiliaries_kwh(mass_t: float, distance_km: float, mean_speed_kmh: float, k_current: float) -> float:
    return mass_t * distance_km * k_current * (0.003 * mean_speed_kmh**2 - 0.5429 * mean_speed_kmh + 29.957) / 1e4


def heating_kwh(mass_t: float, distance_km: float, mean_speed_kmh: float, cars: int, temperature_c: float) -> float:
    """The energy for heating. It is held at 0 above 15.2 °C, where the formula turns negative."""
    return distance_km * mass_t * cars * max(0.0, 139.13 - 9.1615 * temperature_c) / (1e4 * mean_speed_kmh)


def locomotive_running_kwh_10k_tkm(
    base_kwh_10k_tkm: float, k_resistance: float, k_load: float, k_profile: float, k_temperature: float
) -> float:
    return base_kwh_10k_tkm * k_resistance * k_load * k_profile * k_temperature


def locomotive_stops_kwh_10k_tkm(
    stops_per_100_km: float, braking_kwh_10k_tkm: float, rheostat_kwh_10k_tkm: float
) -> float:
    return stops_per_100_km * (braking_kwh_10k_tkm + rheostat_kwh_10k_tkm)


def locomotive_auxiliaries_kwh_10k_tkm(
    auxiliaries_kwh_10k_tkm: float, k_running: float, standing_share: float, k_standing: float
) -> float:
    return auxiliaries_kwh_10k_tkm * (k_running + standing_share * k_standing)
