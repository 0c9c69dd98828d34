"""Which days of a pilot are silent. A unit and a host work out the same plan from the seed and the unit's name."""

PRIME = 32749  # A product of two numbers under it is still a small integer.


def plan_key(seed: int, name: str) -> int:
    """0 if there is no plan. Units of different names get different days, so the weather favours neither kind."""
    key = seed
    for letter in name:
        key = (key * 131 + ord(letter)) % PRIME
    return key + 1 if seed else 0


def is_silent_day(key: int, day: int) -> bool:
    """In each fortnight, every day of the week is silent once and advised once. Days count from 2000."""
    mixed = (key * 7919 + (day // 14 * 7 + day % 7) * 4099) % PRIME
    mixed = (mixed * mixed + key) % PRIME
    mixed = (mixed * mixed + 1) % PRIME
    return (mixed >> 3 ^ day // 7) & 1 == 1
