"""From raw counts to speed, position, handle position and mass, and the detection of faulty sensors."""
