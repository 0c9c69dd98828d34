"""What other prices of lateness would have given on the street of a validation."""

from dataclasses import replace

from notchwise.device.in_process import InProcessBoard
from notchwise.model.lateness import default_price_kwh_per_min
from notchwise.planning.line import Plan
from notchwise.tables.build import repriced
from notchwise.tables.image.writer import write_image
from notchwise.validation.rerun import drive
from notchwise.validation.street_result import Outcome, StreetResult

PRICE_FACTORS = (1 / 3, 3, 10)


def price_curve(plan: Plan, street: StreetResult) -> dict[float, Outcome]:
    """By the price in kWh a minute, in rising order. The other trips are advised by the firmware in process."""
    curve = {street.price_kwh_per_min: street.advised}
    for factor in PRICE_FACTORS:
        price = factor * (street.price_kwh_per_min or default_price_kwh_per_min(plan.vehicle, plan.route))
        tables = repriced(street.world.tables, [replace(plan, late_price_kwh_per_min=price)])
        with InProcessBoard() as board:
            board.ensure_image(write_image(tables))
            world = drive(board, street.world.afresh())
        if world.arrived:
            curve[price] = Outcome(world.energy_kwh, world.mean_lateness_s)
    return dict(sorted(curve.items()))
