"""The library's random draws, rebuilt on NumPy's own Philox."""

import math

import numpy as np


class Stream:
    def __init__(self, seed, resample):
        self.bits = np.random.Philox(key=seed, counter=[0, resample, 0, 0])
        self.spare = None

    def word(self):
        return int(self.bits.random_raw())

    def below(self, bound):
        return self.word() * bound >> 64

    def normal(self):
        if self.spare is not None:
            value, self.spare = self.spare, None
            return value
        while True:
            halves = divmod(self.word(), 2**32)
            x, y = ((half - 2**32 * (half >= 2**31) + 0.5) / 2**31 for half in halves)
            radius = x * x + y * y
            if radius < 1:
                stretch = math.sqrt(-2 * math.log(radius) / radius)
                self.spare = y * stretch
                return x * stretch

    def normals(self, count):
        return np.array([self.normal() for _ in range(count)])

    def chi_squared(self, degrees):
        """By Marsaglia and Tsang's (2000) method, without its shortcut."""
        mode = degrees / 2 - 1 / 3
        while True:
            x, uniform = self.normal(), ((self.word() >> 11) + 0.5) / 2**53
            cube = (1 + x / math.sqrt(9 * mode)) ** 3
            if cube > 0 and math.log(uniform) < x * x / 2 + mode * (1 - cube + math.log(cube)):
                return 2 * mode * cube


def pvalue(statistic, null):
    return (1 + np.sum(null >= statistic - 1e-10 * abs(statistic))) / (len(null) + 1)


def step_down(statistics, resampled):
    """Romano and Wolf's (2016) adjusted p-values, from resamples x models statistics."""
    order = np.argsort(-statistics)
    adjusted, largest = np.empty(len(order)), 0
    for step, model in enumerate(order):
        largest = max(largest, pvalue(statistics[model], resampled[:, order[step:]].max(axis=1)))
        adjusted[model] = largest
    return adjusted
