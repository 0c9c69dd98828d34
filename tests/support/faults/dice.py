"""Chance for the fault campaigns."""


class Dice:
    """A seeded generator that gives the same numbers in both interpreters, within small integers."""

    def __init__(self, seed):
        self.a, self.b = 1 + seed % 30268, 1 + seed % 30306

    def below(self, limit):
        self.a = self.a * 171 % 30269
        self.b = self.b * 172 % 30307
        return (self.a * 30307 + self.b) % limit

    def pick(self, choices):
        return choices[self.below(len(choices))]

    def noise(self, count):
        return bytes([self.below(256) for _ in range(count)])
