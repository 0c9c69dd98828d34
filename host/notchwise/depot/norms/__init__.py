"""`notchwise norm`: the energy that a run is allowed, compared with recorded trips."""
