"""Hansen (2005): the figures that his text quotes, and both studentizations on dependent losses.

Its text describes Tables 3 and 4, the large designs, only in words.
"""

import functools

import outsample as oos
from bench.replicate.ledger import Ledger, options

# By Lambda_0 and Lambda_1, with n = 200 and m = 100.
PUBLISHED = {
    (0, 0): {"SPA consistent": 0.06},
    (10, -3): {"SPA consistent": 0.84, "RC upper": 0.0},
    (20, -4): {
        "RC upper": 0.055,
        "RC consistent": 0.736,
        "SPA upper": 0.964,
        "SPA consistent": 0.997,
    },
}
LARGE = {"3": (1000, 100), "4": (200, 1000)}
DEPENDENT = [(1, 200, 5), (1, 200, 50), (4, 200, 5), (4, 200, 50), (4, 80, 20)]


def independent_trial(worst, best, rng):
    losses = oos.Losses(oos.processes.hansen(200, 100, worst=worst, best=best, rng=rng))
    draws = {"block_length": 1, "n_resamples": 499, "rng": int(rng.integers(2**32))}
    return {
        "SPA consistent": oos.spa(losses, 0, studentize="sample", **draws),
        "SPA upper": oos.step_m(losses, 0, studentize="sample", **draws),
        "RC consistent": oos.spa(losses, 0, studentize="none", **draws),
        "RC upper": oos.reality_check(losses, 0, **draws),
    }


def dependent_trial(horizon, n, models, rng):
    losses = oos.Losses(
        oos.processes.equal_accuracy(n, models, horizon=horizon, rng=rng), horizon=horizon
    )
    return {
        kind: oos.spa(losses, 0, studentize=kind, n_resamples=199, rng=rng)
        for kind in ("sample", "resample")
    }


def large_trial(n, models, worst, best, rng):
    losses = oos.Losses(oos.processes.hansen(n, models, worst=worst, best=best, rng=rng))
    draws = {"block_length": 1, "n_resamples": 199, "rng": rng}
    return {
        "SPA consistent": oos.spa(losses, 0, studentize="sample", **draws),
        "RC upper": oos.reality_check(losses, 0, **draws),
    }


def main():
    settings = options(__doc__, 4000, ["2", "3", "4", "dependent"]).parse_args()
    ledger = Ledger(settings)
    if "2" in settings.tables:
        for (worst, best), figures in PUBLISHED.items():
            label = f"L0 = {worst}, L1 = {best}"
            rates = ledger.rates(label, functools.partial(independent_trial, worst, best), 0.05)
            for test, paper in figures.items():
                ledger.record(f"{label}, {test}", rates[test], settings.trials, paper, "Text", 0.03)
    studies = [
        (f"n = {n}, m = {m}, L0 = {worst}, L1 = {best}", large_trial, (n, m, worst, best))
        for table, (n, m) in LARGE.items()
        if table in settings.tables
        for worst, best in ((0, 0), (10, -3))
    ]
    if "dependent" in settings.tables:
        studies += [
            ("Size with h = {}, n = {}, m = {}".format(*design), dependent_trial, design)
            for design in DEPENDENT
        ]
    for label, trial, design in studies:
        for test, rate in ledger.rates(label, functools.partial(trial, *design), 0.05).items():
            ledger.record(f"{label}, {test}", rate, settings.trials)
    ledger.summarise()


if __name__ == "__main__":
    main()
