"""Speed profiles in floating point: the fastest run and the two laws."""
