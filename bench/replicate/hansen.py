"""Hansen (2005): the figures that his text quotes, and both studentizations on dependent losses."""

import functools

import outsample as oos
from bench.replicate.ledger import Ledger, options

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


def main():
    settings = options(__doc__, 4000).parse_args()
    ledger = Ledger(settings)
    for (worst, best), figures in PUBLISHED.items():
        label = f"L0 = {worst}, L1 = {best}"
        rates = ledger.simulate(
            label, functools.partial(independent_trial, worst, best)
        ).rejection_rate(0.05)
        for test, paper in figures.items():
            ledger.record(
                f"{label}, {test}", rates[test], settings.trials, paper, "Figures in the text", 0.03
            )
    for design in DEPENDENT:
        label = "Size with h = {}, n = {}, m = {}".format(*design)
        for kind, rate in (
            ledger.simulate(label, functools.partial(dependent_trial, *design))
            .rejection_rate(0.05)
            .items()
        ):
            ledger.record(f"{label}, studentize={kind}", rate, settings.trials)
    ledger.summarise()


if __name__ == "__main__":
    main()
