"""For the tests of the host tools."""
