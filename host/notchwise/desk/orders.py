"""What the page may ask for."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter


class _Order(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)

    number: int = 0
    """The page counts its orders, and each state says which was the last to take effect."""


class MoveHandle(_Order):
    do: Literal["handle"]
    by: int = 0
    to: int | None = None
    """Positions count from 0 at the full brake."""


class WorkDoors(_Order):
    do: Literal["doors"]


class PressButton(_Order):
    do: Literal["button"]
    name: Literal["back", "next", "enter"]
    down: bool


class Pause(_Order):
    do: Literal["pause"] = "pause"
    on: bool = True


class SetPace(_Order):
    do: Literal["pace"]
    times: int = Field(ge=1, le=16)


class ShowHow(_Order):
    do: Literal["show"]
    on: bool


class SwitchFault(_Order):
    do: Literal["fault"]
    name: str
    on: bool


class StartRun(_Order):
    do: Literal["start"]
    leg: int = Field(ge=0)
    traffic: bool
    seed: int
    advice: bool


class Greet(_Order):
    """A page that has just been opened needs to be told everything."""

    do: Literal["greet"] = "greet"


Order = MoveHandle | WorkDoors | PressButton | Pause | SetPace | ShowHow | SwitchFault | StartRun | Greet
ORDER: TypeAdapter[Order] = TypeAdapter(Annotated[Order, Field(discriminator="do")])
