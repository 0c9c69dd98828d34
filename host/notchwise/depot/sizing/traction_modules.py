"""Modules per train against surplus power, when train mass is random (Getman, Arpul and Demchuk)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from notchwise.model.units import KILO, Array

ROUNDING = 1e-9
"""A need within this of a whole number of modules counts as that number, so rounding adds no module."""


@dataclass(frozen=True)
class ModuleChoice:
    module_kw: float
    modules_per_train: float
    surplus_kw: float


def module_choice(lows_w: Array, highs_w: Array, shares: Array, module_w: float) -> ModuleChoice:
    """The exact mean number of modules and mean surplus power, for one module power.

    The power that trains need is uniform within each bin. A bin may have no width.
    """
    low, high = lows_w / module_w, highs_w / module_w
    wide = high - low > 1e-6
    spread = (_area_under_ceiling(high) - _area_under_ceiling(low)) / np.where(wide, high - low, 1.0)
    modules = float(np.where(wide, spread, np.maximum(np.ceil(high - ROUNDING), 1)) @ shares)
    surplus_w = module_w * (modules - float((low + high) / 2 @ shares))
    return ModuleChoice(module_w / KILO, modules, max(surplus_w, 0.0) / KILO)


def pareto_front(choices: Iterable[ModuleChoice]) -> tuple[ModuleChoice, ...]:
    """The choices that no other one improves on in modules or surplus without being worse in the other.

    Fewest modules come first.
    """
    front = []
    least_kw = math.inf
    for choice in sorted(choices, key=lambda each: (round(each.modules_per_train, 9), each.surplus_kw)):
        if choice.surplus_kw < least_kw - 1e-6:
            front.append(choice)
            least_kw = choice.surplus_kw
    return tuple(front)


def _area_under_ceiling(end: Array) -> Array:
    """The integral of ceil(u) from 0."""
    whole = np.floor(end)
    return np.asarray((whole + 1) * (end - whole / 2))
