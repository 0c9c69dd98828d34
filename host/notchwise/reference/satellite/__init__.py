"""The float reference of what a unit does with satellite fixes."""
