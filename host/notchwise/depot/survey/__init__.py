"""`notchwise survey`: a route and a vehicle, corrected by recorded trips."""
