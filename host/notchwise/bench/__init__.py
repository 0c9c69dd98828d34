"""The test bench: a board in somebody else's simulator or test suite, or behind a TCP port."""
