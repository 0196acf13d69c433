"""Corradi and Swanson's bootstrap paper (2005 draft), Tables 2 to 5, at the 10% level.

Size cells get four times the trials. "default" is the standardized test; the other ICM columns are
as printed.
"""

import functools

import outsample as oos
from bench.replicate.ledger import Ledger, options, published

MODELS = {"small": oos.Linear(["y"]), "large": oos.Linear(["y", "x"])}
METHODS = ("recursive-block", "no-refit-block", "standard-block")


def run_of(row, rng):
    data = oos.processes.corradi_swanson_2005(
        600, row["design"], a2=row["a2"], a4=row["a4"], rng=rng
    )
    return oos.backtest(data, "y", MODELS, train=300)


def icm_trial(row, lengths, rng):
    icm = functools.partial(
        oos.icm,
        run_of(row, rng),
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
    pair, draws = (run_of(row, rng), "small", "large"), {"n_resamples": 99, "rng": rng}
    results = {
        "F": oos.nested_test(*pair, statistic="in-sample-f", method="asymptotic-iid", **draws),
        "DM normal": oos.diebold_mariano(*pair, alternative="greater", small_sample=False),
        "CM normal": oos.clark_west(*pair),
        "CS kilian": oos.icm(
            *pair[:2],
            ["x", "y"],
            functional="mean-abs",
            method="kilian",
            standardize=False,
            **draws,
        ),
        "CCS kilian": oos.chao_corradi_swanson(*pair, method="kilian", **draws),
    }
    for name, statistic in (("DM", "mse-t"), ("CM", "enc-t")):
        for label, method in (("limit", "asymptotic-iid"), ("kilian", "kilian")):
            results[f"{name} {label}"] = oos.nested_test(
                *pair, statistic=statistic, method=method, **draws
            )
    return results | {
        f"CCS {n}": oos.chao_corradi_swanson(
            *pair, method="recursive-block", block_length=n, **draws
        )
        for n in lengths
    }


def main():
    parser = options(__doc__, 1000, ["2", "3", "4", "5"])
    parser.add_argument("--blocks", type=int, nargs="+", choices=[2, 5, 10], default=[10])
    settings = parser.parse_args()
    ledger = Ledger(settings)
    for name, trial in (("icm", icm_trial), ("others", others_trial)):
        for row in published(f"corradi_swanson_2005_{name}").to_dict("records"):
            if str(row["table"]) not in settings.tables:
                continue
            label = "Table {table}, a2 = {a2}, {design}".format(**row)
            kind, times, tolerance = (
                ("size", 4, 0.05) if row["design"].startswith("size") else ("power", 1, 0.1)
            )
            panel = f"Table {row['table']}, a2 = {row['a2']}" if name == "icm" else "Tables 4 and 5"
            for test, rate in (
                ledger.simulate(label, functools.partial(trial, row, settings.blocks), times)
                .rejection_rate(0.1)
                .items()
            ):
                paper = row[test.replace("default", "recursive-block")]
                ledger.record(
                    f"{label}, {test}",
                    rate,
                    times * settings.trials,
                    paper,
                    f"{panel}, {kind}, {test}",
                    tolerance,
                )
    ledger.summarise()


if __name__ == "__main__":
    main()
