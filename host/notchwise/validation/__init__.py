"""The closed loop that compares a board with the float reference, its checks, and replay."""
