"""The simulated world around a board: vehicle, sensors, drivers, scenarios, and the expert as a baseline."""
