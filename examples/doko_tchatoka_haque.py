"""Doko Tchatoka and Haque's (2020) two applications: core inflation, and GDP growth.

    python examples/doko_tchatoka_haque.py path/to/folder

It needs the FRED series PCEPILFE, CFNAI, DFXARG3Q086SBEA (food prices), B021RG3Q086SBEA (import
prices), GDPC1, PERMIT, AWHMAN, TB3MS, GS1 and GS10. It uses 7 of their 13 indicators of growth,
and of their five one-step winners it has only permits.
"""

import warnings
from pathlib import Path

import fred
import numpy as np
import pandas as pd

import outsample as oos

FOOD, IMPORTS = "DFXARG3Q086SBEA", "B021RG3Q086SBEA"
SERIES = ["PCEPILFE", "CFNAI", FOOD, IMPORTS, "GDPC1", "PERMIT", "AWHMAN", "TB3MS", "GS1", "GS10"]
# By horizon and model, for the first three tests. Of their one-step table for growth, only the row
# that the text quotes could be read.
PAPER = {
    (1, "activity, food, imports"): (0.181, 0.958, 0.314),
    (4, "activity, food, imports"): (0.072, 0.039, 0.000),
    (1, "change in 3-month rate"): (0.193, 0.476, 0.026),
    (4, "permits growth"): (0.000, 0.000, 0.000),
    (4, "hours"): (0.157, 0.142, 0.189),
    (4, "change in 3-month rate"): (0.506, 0.557, 0.997),
    (4, "change in 1-year rate"): (0.656, 0.558, 0.906),
    (4, "change in 10-year rate"): (0.933, 0.864, 0.889),
    (4, "10-year less 3-month"): (0.999, 0.998, 0.999),
    (4, "10-year less 1-year"): (1.000, 1.000, 0.998),
}
TESTS = {
    "hybrid F": {"method": "hybrid", "scale": "hac"},
    "hybrid Wald": {"method": "hybrid", "scale": "hac", "statistic": "wald"},
    "fixed regressor": {"method": "fixed-regressor"},
    "default": {},
}


def growth(series: pd.Series, quarters: int = 1) -> pd.Series:
    return 400 / quarters * np.log(series).diff(quarters)


def core_inflation(raw: pd.DataFrame, horizon: int) -> oos.Backtest:
    core = growth(raw["PCEPILFE"])
    data = pd.DataFrame(
        {
            "y": growth(raw["PCEPILFE"], horizon).diff(horizon),
            "activity": raw["CFNAI"],
            "food": (growth(raw[FOOD]) - core).rolling(2).mean(),
            "imports": (growth(raw[IMPORTS]) - core).rolling(2).mean(),
        }
    )
    own = {"y": 2 if horizon == 1 else 1}
    models = {
        "benchmark": oos.Linear(own),
        "activity, food, imports": oos.Linear(dict.fromkeys(data, 1) | own),
    }
    return oos.backtest(data["1983Q3":"2008Q2"], "y", models, train="1994Q1", horizon=horizon)


def gdp_growth(raw: pd.DataFrame, horizon: int) -> oos.Backtest:
    indicators = {
        "permits growth": growth(raw["PERMIT"]),
        "hours": raw["AWHMAN"],
        "change in 3-month rate": raw["TB3MS"].diff(),
        "change in 1-year rate": raw["GS1"].diff(),
        "change in 10-year rate": raw["GS10"].diff(),
        "10-year less 3-month": raw["GS10"] - raw["TB3MS"],
        "10-year less 1-year": raw["GS10"] - raw["GS1"],
    }
    data = pd.DataFrame({"y": growth(raw["GDPC1"], horizon)} | indicators)
    ar = oos.Linear(["y"])
    models = {"benchmark": ar} | oos.subsets(list(indicators), 1, base=ar)
    return oos.backtest(data["1961Q2":"2009Q4"], "y", models, train="1981Q3", horizon=horizon)


def pvalues(run: oos.Backtest, resamples: int) -> pd.DataFrame:
    rows = {}
    for name in run.names[1:]:
        published = dict(zip(TESTS, PAPER.get((run.horizon, name), [np.nan] * 3), strict=False))
        row = rows[name] = {}
        for test, settings in TESTS.items():
            # The hybrid warns on overlapping growth rates; it is here because it is the paper's.
            # So is the sample, in which a few recession quarters often hold most of the gaps.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*hybrid", oos.ValidityWarning)
                warnings.filterwarnings("ignore", ".*of the squared gaps")
                row[test, "ours"] = oos.nested_test(
                    run, "benchmark", name, n_resamples=resamples, rng=1, **settings
                ).pvalue
            if test in published:
                row[test, "paper"] = published[test]
    return pd.DataFrame(rows).T


def tables(folder: Path, resamples: int) -> dict[str, pd.DataFrame]:
    raw = fred.quarterly(folder, SERIES)
    return {
        f"{title}, horizon {horizon}": pvalues(study(raw, horizon), resamples)
        for title, study in (("Core inflation", core_inflation), ("GDP growth", gdp_growth))
        for horizon in (1, 4)
    }


def main() -> None:
    options = fred.parser(__doc__, SERIES).parse_args()
    for title, found in tables(options.folder, options.resamples).items():
        print(f"{title}: p-values\n{found.round(3).to_string(na_rep='')}\n")


if __name__ == "__main__":
    main()
