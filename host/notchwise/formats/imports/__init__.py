"""Other people's formats for lines and trains: GTFS, railtoolkit and TTOBench."""
