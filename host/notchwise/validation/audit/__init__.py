"""A run against the simulated truth and the user's files.

Board and reference can agree and both be wrong. These checks read neither the tables nor the reference.
"""
