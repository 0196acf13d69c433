"""Corradi and Swanson's (2007) study: does unemployment help to forecast monthly inflation?

    python examples/corradi_swanson_unemployment.py path/to/folder --figure rejections.png

It needs the FRED series CPIAUCSL and UNRATE. It compares both models' mean squared errors on 31
subsamples under three sampling schemes, and draws how many of them each test has rejected so far.

The paper says that Schwarz's criterion chose the lags, as --schwarz does. But one lag of each
variable matches its Table 6, so that is the default.
"""

from pathlib import Path

import fred
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import outsample as oos

SERIES = ["CPIAUCSL", "UNRATE"]
YEARS = range(1965, 1996)
# From the first year forecast to the first and last years of the subsample.
SCHEMES = {
    "R = 120": lambda year: (year - 10, 2004),
    "R grows": lambda year: (1955, 2004),
    "R = P = 120": lambda year: (year - 10, year + 9),
}
MOST_LAGS = 12
# From Tables 6 and 7: the subsamples in which the big model has the lower error, and the small
# model's error in the last one.
PAPER_WINS = {
    ("Unemployment", "R = 120"): [1990, 1991],
    ("Unemployment", "R grows"): range(1985, 1996),
    ("Unemployment", "R = P = 120"): [1965, *range(1977, 1982)],
    ("Change in unemployment", "R = 120"): range(1992, 1996),
    ("Change in unemployment", "R grows"): [],
    ("Change in unemployment", "R = P = 120"): [1966, 1967, 1993, 1994, 1995],
}
PAPER_ERRORS = {"R = 120": 0.3856, "R grows": 0.4559, "R = P = 120": 0.3856}


def schwarz_lags(data: pd.DataFrame, column: str, given: dict[str, int]) -> dict[str, int]:
    """Add to `given` the number of lags of `column` that Schwarz's criterion picks."""
    target = data["inflation"].to_numpy()[MOST_LAGS:]

    def criterion(lags: dict[str, int]) -> float:
        lagged = [data[name].shift(lag + 1) for name in lags for lag in range(lags[name])]
        x = np.column_stack([np.ones(len(data)), *lagged])[MOST_LAGS:]
        squares = np.linalg.lstsq(x, target, rcond=None)[1][0]
        return np.log(squares) + x.shape[1] * np.log(len(x)) / len(x)

    return min((given | {column: lags} for lags in range(1, MOST_LAGS + 1)), key=criterion)


def backtests(folder: Path, form: str, scheme: str, schwarz: bool) -> dict[int, oos.Backtest]:
    raw, runs = fred.monthly(folder, SERIES), {}
    unemployment = raw["UNRATE"] if form == "Unemployment" else raw["UNRATE"].diff()
    data = pd.DataFrame({"inflation": np.log(raw["CPIAUCSL"]).diff(), "unemployment": unemployment})
    for year in YEARS:
        first, last = SCHEMES[scheme](year)
        sample, origin = data[str(first) : str(last)], f"{year - 1}-12"
        small, big = {"inflation": 1}, {"inflation": 1, "unemployment": 1}
        if schwarz:
            small = schwarz_lags(sample[:origin], "inflation", {})
            big = schwarz_lags(sample[:origin], "unemployment", small)
        models = {"small": oos.Linear(small), "big": oos.Linear(big)}
        runs[year] = oos.backtest(sample, "inflation", models, train=origin)
    return runs


def errors(runs: dict[int, oos.Backtest]) -> pd.DataFrame:
    """Each model's mean squared forecast error, times 100,000."""
    return (
        1e5 * pd.DataFrame({year: run.losses().to_frame().mean() for year, run in runs.items()}).T
    )


def rejections(runs: dict[int, oos.Backtest], resamples: int) -> pd.DataFrame:
    rows = {}
    for year, run in runs.items():
        pair, draws = (run, "small", "big"), {"n_resamples": resamples, "rng": year}
        kilian = {"F": "in-sample-f", "CM": "enc-t", "DM": "mse-t"}
        tests = {
            name: oos.nested_test(*pair, statistic=statistic, method="kilian", **draws)
            for name, statistic in kilian.items()
        }
        variables = ["unemployment", "inflation"]
        for name, standardize in (("CS", False), ("CS standardized", True)):
            tests[name] = oos.icm(
                run, "small", variables, functional="mean-abs", standardize=standardize, **draws
            )
        tests["CCS"] = oos.chao_corradi_swanson(*pair, method="recursive-block", **draws)
        rows[year] = {name: test.pvalue <= 0.10 for name, test in tests.items()}
    return pd.DataFrame(rows).T


def listed(years: list[int]) -> str:
    spells = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1) if years else []
    return ", ".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in spells) or "none"


def main() -> None:
    parser = fred.parser(__doc__, SERIES)
    parser.add_argument("--figure", default="rejections.png")
    parser.add_argument("--schwarz", action="store_true", help="choose up to 12 lags of each")
    parser.set_defaults(resamples=499)
    options = parser.parse_args()
    figure = Figure(figsize=(12, 7), layout="constrained")
    figure.suptitle("Subsamples so far in which unemployment helps, at the 10% level")
    for (form, scheme), ax in zip(PAPER_WINS, figure.subplots(2, 3, sharey=True).flat, strict=True):
        runs = backtests(options.folder, form, scheme, options.schwarz)
        found, rejected = errors(runs), rejections(runs, options.resamples)
        wins = found.index[found["big"] < found["small"]].tolist()
        counts = ", ".join(f"{test} {count}" for test, count in rejected.sum().items())
        print(
            f"{form}, {scheme}\n"
            f"  Big model better: {listed(wins)} (paper: {listed([*PAPER_WINS[form, scheme]])})\n"
            f"  Small model's error from 1995, times 100,000: {found['small'].iloc[-1]:.4f} "
            f"(paper: {PAPER_ERRORS[scheme]:.4f})\n"
            f"  Rejections of 31: {counts}"
        )
        rejected.cumsum().plot(ax=ax, title=f"{form}, {scheme}", xlabel="First year forecast")
    figure.savefig(options.figure)
    print("In the paper CS and CCS reject most often, F sometimes, and CM and DM hardly ever.")
    print(f"The figure is in {options.figure}.")


if __name__ == "__main__":
    main()
