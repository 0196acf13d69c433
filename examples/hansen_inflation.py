"""Hansen's (2005) question: does any of thousands of regressions beat a random walk for inflation?

    python examples/hansen_inflation.py path/to/folder

It needs the FRED series GDPCTPI, GDP, CBI, TB3MS, MANEMP, PPIENG and PPIFCF.
"""

from pathlib import Path

import fred
import numpy as np
import pandas as pd

import outsample as oos

SERIES = ["GDPCTPI", "GDP", "CBI", "TB3MS", "MANEMP", "PPIENG", "PPIFCF"]
# What his text quotes of Table 6, whose own figures could not be read.
PAPER = {
    ("large", "SPA as published"): 0.741,
    ("small", "SPA as published"): 0.048,
    ("both", "SPA as published"): 0.100,
    ("small", "reality check"): 0.106,
    ("both", "reality check"): 0.963,
}
PAPER_MODELS = {
    ("large", "best"): "X1+X8+X13",
    ("small", "best"): "X8+X9",
    ("small", "most significant"): "X6+X10",
}
WALK = oos.Linear({}, intercept=False, offset="X1")


def regressors(raw: pd.DataFrame, rate_unit: float) -> pd.DataFrame:
    """The 27 of his Table 5. The first is also the target."""
    prices, jobs, rate = np.log(raw["GDPCTPI"]), raw["MANEMP"], raw["TB3MS"] * rate_unit
    annual, quarterly = prices.diff(4), 4 * prices.diff()

    def with_lag(series: pd.Series, lag: int = 1) -> list[pd.Series]:
        return [series, series.shift(lag)]

    columns = [
        *with_lag(annual, 3),
        *with_lag(quarterly),
        np.log1p(quarterly) - np.log1p(annual.shift()),
        *with_lag(np.log(jobs).diff()),
        *(np.log(jobs / jobs.rolling(quarters).mean().shift()) for quarters in (4, 8)),
        *with_lag(raw["CBI"] / raw["GDP"]),  # a ratio, as inventory change is often negative
        *with_lag(np.log(raw["GDP"]).diff()),
        rate,
        *with_lag(rate.diff()),
        *with_lag(rate.diff() / rate),
        *with_lag(np.log(raw["PPIENG"]).diff()),
        *with_lag(np.log(raw["PPIFCF"]).diff()),
        *(raw.index.quarter == quarter for quarter in (1, 2, 3, 4)),
        1.0,
    ]
    return pd.DataFrame({f"X{i}": column for i, column in enumerate(columns, 1)}, dtype=float)


def universe(name: str, pool: list[str], sizes: list[int], base: oos.Linear) -> dict:
    models = {f"{name} {key}": model for key, model in oos.subsets(pool, sizes, base=base).items()}
    return models | {f"{name} average": oos.Average(models)}


def backtests(folder: Path, percent: bool) -> dict[str, oos.Backtest]:
    raw = fred.quarterly(folder, SERIES, last=["PPIENG", "PPIFCF"])
    data = regressors(raw["1947Q2":"2000Q4"], 1 if percent else 0.01)
    pool = list(data)
    large = universe("large", pool, [1, 2, 3], oos.Linear({}, intercept=False))
    small = universe(
        "small", pool[1:], [1, 2], oos.Linear({}, intercept=False, offset="X1", ridge=0.1)
    )
    timing = {"train": "1959Q4", "horizon": 5, "scheme": "rolling", "window": 32}
    return {
        name: oos.backtest(data, "X1", {"walk": WALK} | models, **timing)
        for name, models in {"large": large, "small": small, "both": large | small}.items()
    }


def notable_models(
    name: str, run: oos.Backtest, scores: pd.DataFrame, options: dict
) -> pd.DataFrame:
    """The rows of his Table 6. A p-value here ignores the search, as he warns."""
    by_loss = scores["mean_loss"].sort_values().index
    chosen = {
        "best": by_loss[0],
        "most significant": scores["statistic"].idxmax(),
        "median": by_loss[(len(by_loss) - 1) // 2],
        "worst": by_loss[-1],
    }
    rows = {"benchmark": {"model": "walk", "MAE, %": 100 * np.abs(run.errors[:, 0]).mean()}}
    for role, model in chosen.items():
        loss, statistic = scores.loc[model, ["mean_loss", "statistic"]]
        rows[role] = {"model": model, "MAE, %": 100 * loss, "t": statistic}
        if role in ("best", "most significant"):
            pair = run.select(models=["walk", model])
            rows[role]["p-value alone"] = oos.spa(
                pair, "walk", studentize="sample", **options
            ).pvalue
        rows[role]["paper's model"] = PAPER_MODELS.get((name, role), np.nan)
    return pd.DataFrame(rows.values(), list(rows))


def tables(
    folder: Path, resamples: int, percent: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each universe's notable models, and its p-values."""
    options = {"loss": "absolute", "block_length": 4, "n_resamples": resamples, "rng": 1}
    models, pvalues = {}, {}
    for name, run in backtests(folder, percent).items():
        results = {
            "reality check": oos.reality_check(run, "walk", **options),
            "SPA as published": oos.spa(run, "walk", studentize="sample", **options),
            "SPA default": oos.spa(run, "walk", **options),
        }
        models[name] = notable_models(name, run, results["SPA as published"].table, options)
        for test, result in results.items():
            sizes = {"m": len(run.names) - 1, "n": result.nobs}
            pvalues[name, test] = {
                **sizes,
                **result.pvalues,
                "paper": PAPER.get((name, test), np.nan),
            }
    return pd.concat(models), pd.DataFrame.from_dict(pvalues, orient="index")


def main() -> None:
    parser = fred.parser(__doc__, SERIES)
    parser.add_argument(
        "--percent",
        action="store_true",
        help="keep the bill rate in percent, so that the ridge hardly shrinks its coefficient",
    )
    options = parser.parse_args()
    for found in tables(options.folder, options.resamples, options.percent):
        print(found.round(3).to_string(na_rep=""), end="\n\n")
    print("The paper's p-value is the consistent one for SPA, and the upper for the reality check.")


if __name__ == "__main__":
    main()
