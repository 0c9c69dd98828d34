"""A board's settings. Each number has its default and its range, and 0 leaves a figure to the image."""

SETTINGS_VERSION = 1
SETTING_RANGES = {
    "wheel_diameter_mm": (0, 200, 2500),
    "pulses_per_turn": (0, 16, 2048),
    "traction_zero": (32768, 4096, 61440),  # The reading at no current.
    "traction_span_a": (0, -100000, 100000),  # The current 30000 counts above that. Negative for a reversed sensor.
    "storage_zero": (32768, 4096, 61440),
    "storage_span_a": (0, -100000, 100000),
    "voltage_span_v": (0, 24, 100000),  # The voltage at a reading of 65536. 0 says that no sensor is fitted.
    "wired": (1, 0, 1),  # 0 says that the unit has only its satellite receiver to go by.
    "silent": (0, 0, 1),  # 1 makes the unit log without advising, for a trial.
    "receiver_baud": (9600, 4800, 115200),  # The rate that is tried first.
    "doors": (0, 0, 2),
}
# These two are for a pilot. They are kept and sent apart, because all the others just fill one answer.
PILOT_DEFAULTS = {"name": "", "trial_seed": 0}
MOST_NAME_LETTERS = 8
NAME_LETTERS = "-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
MOST_SEED = 9999
# What the door input's optocoupler says by conducting, which pulls the pin low.
DOORS_UNWIRED = 0
DOORS_LOW_WHEN_SHUT = 1  # A broken wire then reads as open doors.
DOORS_LOW_WHEN_OPEN = 2


def setting_fault(name: str, value: object) -> str:
    """What is wrong with a setting, or an empty string."""
    if name == "name":
        fits = (
            isinstance(value, str) and len(value) <= MOST_NAME_LETTERS and all(each in NAME_LETTERS for each in value)
        )
        return "" if fits else f"name must be up to {MOST_NAME_LETTERS} plain letters, digits or hyphens"
    if name == "trial_seed":
        return "" if type(value) is int and 0 <= value <= MOST_SEED else f"{name} must be 0 to {MOST_SEED}"
    if name not in SETTING_RANGES:
        return "no such setting"
    default, low, high = SETTING_RANGES[name]
    if type(value) is not int or not (value == default or low <= value <= high):
        return f"{name} must be {low} to {high}"
    return ""
