"""Corradi and Swanson's bootstrap paper (2005 draft), Tables 2 to 5, at the 10% level.

Size cells get four times the trials, and the slow "CS kilian" a quarter of them.
"default" is the standardized test; the other ICM columns are
as printed. The predictor's own coefficient stays at 0.3 as a2 varies, unless --printed is given.
"""

import functools

import numpy as np

import outsample as oos
from bench.calibrate import Event
from bench.replicate.ledger import Ledger, options, published

MODELS = {"small": oos.Linear(["y"]), "large": oos.Linear(["y", "x"])}
METHODS = ("recursive-block", "no-refit-block", "standard-block")


def data_of(row, rng):
    return oos.processes.corradi_swanson_2005(
        600, row["design"], a2=row["a2"], a2_x=row["a2_x"], a4=row["a4"], rng=rng
    )


def run_of(data):
    return oos.backtest(data, "y", MODELS, train=300)


def plain_ccs(data, length, rng):
    """The paper's CCS moment, which is not studentized, and 99 recursive block draws of it."""
    lag, x, y, first = data["y"][:-1], data["x"][:-1], data["y"][1:], 299
    used = np.arange(first, len(y))

    def fit(lag, y, scores=(0, 0)):
        mean_lag, mean_y, square, cross = (
            np.cumsum(values, axis=-1)[..., first - 1 : -1] / used
            for values in (lag, y, lag * lag, lag * y)
        )
        mean_y, cross = mean_y - scores[0], cross - scores[1]
        slope = (cross - mean_lag * mean_y) / (square - mean_lag**2)
        return mean_y - slope * mean_lag, slope

    constant, slope = fit(lag, y)
    moment = (y[first:] - constant - slope * lag[first:]) @ x[first:]
    *scores, centre = (
        np.mean(z * y) - constant * np.mean(z) - slope * np.mean(z * lag) for z in (1, lag, x)
    )
    drawn = oos.bootstrap_indices(
        len(y), block_length=length, bootstrap="moving", n_resamples=99, rng=rng
    )
    constant, slope = fit(lag[drawn], y[drawn], scores)
    late = drawn[:, first:]
    return moment, np.sum((y[late] - constant - slope * lag[late]) * x[late] - centre, axis=1)


def icm_trial(row, lengths, rng):
    icm = functools.partial(
        oos.icm,
        run_of(data_of(row, rng)),
        "small",
        ["x", "y"],
        functional="mean-abs",
        n_resamples=99,
        rng=rng,
    )
    results = {f"default {length}": icm(block_length=length) for length in lengths}
    return results | {
        f"{m} {n}": icm(method=m, block_length=n, standardize=False)
        for m in METHODS
        for n in lengths
    }


def others_trial(row, lengths, rng):
    data = data_of(row, rng)
    pair, draws = (run_of(data), "small", "large"), {"n_resamples": 99, "rng": rng}
    results = {
        "F": oos.nested_test(*pair, statistic="in-sample-f", method="asymptotic-iid", **draws),
        "DM normal": oos.diebold_mariano(*pair, alternative="greater", small_sample=False),
        "CM normal": oos.clark_west(*pair),
        "CCS kilian": oos.chao_corradi_swanson(*pair, method="kilian", **draws),
    }
    for name, statistic in (("DM", "mse-t"), ("CM", "enc-t")):
        for label, method in (("limit", "asymptotic-iid"), ("kilian", "kilian")):
            results[f"{name} {label}"] = oos.nested_test(
                *pair, statistic=statistic, method=method, **draws
            )
    results["F, against 1.282"] = Event(results["F"].statistic > 1.282)
    for n in lengths:
        moment, null = plain_ccs(data, n, rng)
        results[f"CCS {n}, not studentized"] = Event(np.sum(np.abs(null) >= abs(moment)) < 10)
        results[f"CCS {n}, signed percentile"] = Event(np.sum(null >= abs(moment)) < 10)
    return results | {
        f"CCS {n}": oos.chao_corradi_swanson(
            *pair, method="recursive-block", block_length=n, **draws
        )
        for n in lengths
    }


def kilian_icm_trial(row, lengths, rng):
    options = {"functional": "mean-abs", "standardize": False, "n_resamples": 99, "rng": rng}
    run = run_of(data_of(row, rng))
    return {"CS kilian": oos.icm(run, "small", ["x", "y"], method="kilian", **options)}


# The file of published rates, the trial, and its share of --trials.
STUDIES = [("icm", icm_trial, 1), ("others", others_trial, 1), ("others", kilian_icm_trial, 0.25)]


def main():
    parser = options(__doc__, 80, ["2", "3", "4", "5"])
    parser.add_argument("--blocks", type=int, nargs="+", choices=[2, 5, 10], default=[2, 5, 10])
    parser.add_argument("--printed", action="store_true", help="x has the coefficient a2 too")
    parser.add_argument("--a2", type=float, help="run only this panel")
    settings = parser.parse_args()
    ledger = Ledger(settings)
    for name, trial, share in STUDIES:
        for row in published(f"corradi_swanson_2005_{name}").to_dict("records"):
            if str(row["table"]) not in settings.tables or settings.a2 not in (None, row["a2"]):
                continue
            row["a2_x"] = None if settings.printed else 0.3
            label = "Table {table}, a2 = {a2}, {design}".format(**row)
            kind, times, tolerance = (
                ("size", 4, 0.05) if row["design"].startswith("size") else ("power", 1, 0.1)
            )
            for test, rate in (
                ledger.simulate(
                    label, functools.partial(trial, row, settings.blocks), share * times
                )
                .rejection_rate(0.1)
                .items()
            ):
                paper = row[test.split(",")[0].replace("default", "recursive-block")]
                ledger.record(
                    f"{label}, {test}",
                    rate,
                    share * times * settings.trials,
                    paper,
                    [f"{kind}, {test}", f"{kind} at a2 = {row['a2']}, {test}"],
                    tolerance,
                )
    ledger.summarise()


if __name__ == "__main__":
    main()
