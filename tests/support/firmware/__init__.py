"""For the tests of the firmware."""
