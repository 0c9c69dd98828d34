"""A day in service: one vehicle, a receiver, and nobody at the buttons."""
