"""A run against the simulated truth and the user's files.

Board and reference can agree and both be wrong. These checks read neither the tables nor the reference. They are not
wholly independent of the planner: the file readers are shared, and the optimum for energy and cost is the planner's.
"""
