"""What to do about each check when it fails."""

from dataclasses import replace

from notchwise.validation.checks import Check

REPORT_IT = "report it as a fault of notchwise, with your files and the file from --trace"
SAME_FILES = "Build the image again from the files and options that validate is given"
DIVERGING = f"{SAME_FILES}, and run notchwise deploy. If it still fails, {REPORT_IT}."
FIRMWARE = f"Run notchwise deploy, so that the board has this version's firmware. If it still fails, {REPORT_IT}."
VEHICLE = f"{SAME_FILES}, and check the vehicle's {{}}. If they are right, {REPORT_IT}."
UNSAFE = f"Do not use this image. {VEHICLE.format('brakes and the gradients of the route')}"
LATE = (
    "See which legs notchwise build warns of. Give those more time in the route file, or use --share-time or "
    f"--supplement. If it warns of none, {REPORT_IT}."
)
EARLY = f"{SAME_FILES}. If the timetable has much time to spare, lower the route's least_speed_kmh."
WASTEFUL = (
    f"{SAME_FILES}, for the driver who drives. If it still fails, the advice does not pay here: the legs show "
    "where, and more time for those legs or --share-time may help."
)
STREET = (
    f"{SAME_FILES}. Check that the route's street figures are those of the street that is met; notchwise survey "
    "counts them. A higher --late-price is less late, and a lower one uses less."
)
PROMPTS = "Join limits that are only a few seconds apart in the route file, or give those legs more time."
HYBRID = VEHICLE.format("diesel and storage figures")

REMEDIES = {
    "target speed against": DIVERGING,
    "ticks with a differing": DIVERGING,
    "discrete output differing": DIVERGING,
    "ledgers against": DIVERGING,
    "results taken over": DIVERGING,
    "lamps or buzzer": FIRMWARE,
    "display unlike": FIRMWARE,
    "clock off": FIRMWARE,
    "missed deadlines": "Close other programs, and connect the board without a hub. Then run notchwise bench on it.",
    "energy meter off": VEHICLE.format("line voltage and the currents of its notches"),
    "position off": VEHICLE.format("wheel diameter and pulses"),
    "stops not noticed": VEHICLE.format("wheel diameter and pulses"),
    "learnt mass off": VEHICLE.format("mass and the forces of its notches"),
    "time without advice": VEHICLE.format("figures for the sensor that is named"),
    "charge off": HYBRID,
    "legs left unfinished": VEHICLE.format("force and brakes against the gradients of the route"),
    "speed over a limit": UNSAFE,
    "speed too high": UNSAFE,
    "speed named over": UNSAFE,
    "stop o": UNSAFE,
    "false warning": VEHICLE.format("brakes and the limits of the route"),
    "arrival off the timetable": LATE,
    "arrival off the best": LATE,
    "arrivals not punctual": LATE,
    "mean lateness": LATE,
    "mean earliness": EARLY,
    "passing point off": "Give the stretches before and after the passing point times that can both be kept.",
    "arrival off the board's": VEHICLE.format("resistance and forces"),
    "mean arrival off the board's": VEHICLE.format("resistance and forces"),
    "departure too early": f"{SAME_FILES}, and check the dwells of the route.",
    "told to": f"{SAME_FILES}, and check the dwells of the route.",
    "energy over the expert": WASTEFUL,
    "energy over the optimum": WASTEFUL,
    "heat in the windings over the expert": f"{WASTEFUL} --law optimal aims at the least energy instead.",
    "energy": STREET,
    "heat in the windings": STREET,
    "temperature rise": "Give the legs more time or the stops a longer dwell, or use --law quasi-optimal.",
    "prompts": PROMPTS,
    "power prompted": PROMPTS,
    "storage told": HYBRID,
    "demand left unmet": HYBRID,
    "diesel started": HYBRID,
    "cost over": HYBRID,
}
"""By how the check's name begins. The first that fits counts."""
OTHERWISE = f"{SAME_FILES}. If it still fails, {REPORT_IT}."


def with_remedy(check: Check) -> Check:
    remedy = next((text for start, text in REMEDIES.items() if check.name.startswith(start)), OTHERWISE)
    return replace(check, remedy=check.remedy or remedy)
