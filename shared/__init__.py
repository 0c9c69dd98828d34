"""Definitions that run on both the board and the host."""
