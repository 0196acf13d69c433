"""Doko Tchatoka and Haque's (2020) two applications: core inflation, and GDP growth.

    python examples/doko_tchatoka_haque.py path/to/folder

Only their federal series are used, and production growth stands in for their activity index.
"""

import fred
import numpy as np
import pandas as pd

import outsample as oos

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
            "activity": growth(raw["INDPRO"]),
            "food": (growth(raw["PCE_FOOD_PI"]) - core).rolling(2).mean(),
            "imports": (growth(raw["IMPORT_PI"]) - core).rolling(2).mean(),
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


def main() -> None:
    options = fred.parser(__doc__).parse_args()
    raw, draws = fred.quarterly(options.folder), {"n_resamples": options.resamples, "rng": 1}
    for title, study in (("Core inflation", core_inflation), ("GDP growth", gdp_growth)):
        for horizon in (1, 4):
            run = study(raw, horizon)
            pvalues = {
                test: {
                    name: oos.nested_test(run, "benchmark", name, **settings, **draws).pvalue
                    for name in run.names[1:]
                }
                for test, settings in TESTS.items()
            }
            print(f"{title}, horizon {horizon}: p-values\n{pd.DataFrame(pvalues).round(3)}\n")


if __name__ == "__main__":
    main()
