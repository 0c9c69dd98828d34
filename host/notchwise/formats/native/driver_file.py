"""Driver models: the built-in ones, and our own files in TOML."""

import json
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from notchwise.errors import InputError
from notchwise.formats.text.schema import Number, OwnFile, Section, load_own
from notchwise.model.driver import HUMAN, IDEAL, SKILLED, DriverModel

FORMAT = "notchwise-driver"
VERSION = 1
MAX_REACTION_S = 4.0
BUILT_IN = {model.name: model for model in (IDEAL, HUMAN, SKILLED)}

Chance = Annotated[Number, Field(ge=0, le=0.5)]
Reaction = Annotated[Number, Field(ge=0, le=MAX_REACTION_S)]


class MoveEntry(Section):
    """The chances, in one tick, that the handle goes a notch down and a notch up from one position."""

    down: Chance
    up: Chance


class DriverFile(OwnFile):
    name: str
    min_reaction_s: Reaction
    max_reaction_s: Reaction
    notch_time_s: Annotated[Number, Field(ge=0, le=0.5)] = HUMAN.notch_time_s
    compliance_percent: Annotated[Number, Field(ge=10, le=100)]
    moves: list[MoveEntry] = []

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max_reaction_s < self.min_reaction_s:
            raise ValueError("max_reaction_s must not be under min_reaction_s")
        return self


def load_driver(source: DriverModel | str | Path) -> DriverModel:
    """Load a driver model by a built-in name, or from a file that `trips fit` wrote.

    A file describes real drivers, so its model always drives by the cues on the display.
    """
    if isinstance(source, DriverModel):
        return source
    if str(source) in BUILT_IN:
        return BUILT_IN[str(source)]
    path = Path(source)
    if not path.exists():
        raise InputError(
            f"{source}: no such file; a driver is skilled, human, ideal, or a file from notchwise trips fit"
        )
    file, _ = load_own(path, DriverFile, FORMAT, VERSION)
    moves = tuple((move.down, move.up) for move in file.moves)
    reactions_s = file.min_reaction_s, file.max_reaction_s
    return DriverModel(file.name, *reactions_s, file.notch_time_s, file.compliance_percent / 100, moves, True)


def driver_toml(model: DriverModel) -> str:
    lines = [
        f'format = "{FORMAT}"',
        f"version = {VERSION}",
        f"name = {json.dumps(model.name, ensure_ascii=False)}",
        f"min_reaction_s = {model.min_reaction_s:.2f}",
        f"max_reaction_s = {model.max_reaction_s:.2f}",
        f"notch_time_s = {model.notch_time_s:.2f}",
        f"compliance_percent = {100 * model.compliance:.1f}",
        "",
        "# From full braking to full traction: the chances, in a tick of 0.05 s, of a notch down and a notch up.",
        "moves = [",
        *(f"    {{ down = {down:.6f}, up = {up:.6f} }}," for down, up in model.moves),
        "]",
    ]
    return "\n".join(lines) + "\n"
