"""Vehicles, routes and drivers as frozen values in SI units, with their physics."""
