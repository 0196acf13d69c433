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
# The p-values of SPA and the reality check in his text.
PAPER = {"large": (0.741, np.nan), "small": (0.048, 0.106), "both": (0.100, 0.963)}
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


def table(folder: Path, resamples: int, percent: bool = False) -> pd.DataFrame:
    raw = fred.quarterly(folder, SERIES, last=["PPIENG", "PPIFCF"])
    data = regressors(raw["1947Q2":"2000Q4"], 1 if percent else 0.01)
    pool = list(data)
    large = universe("large", pool, [1, 2, 3], oos.Linear({}, intercept=False))
    small = universe(
        "small", pool[1:], [1, 2], oos.Linear({}, intercept=False, offset="X1", ridge=0.1)
    )
    rows = {}
    for name, models in {"large": large, "small": small, "both": large | small}.items():
        timing = {"train": "1959Q4", "horizon": 5, "scheme": "rolling", "window": 32}
        run = oos.backtest(data, "X1", {"walk": WALK} | models, **timing)
        options = {"loss": "absolute", "block_length": 4, "n_resamples": resamples, "rng": 1}
        rows[name] = {
            "m": len(models),
            "n": len(run.actual),
            "SPA as published": oos.spa(run, "walk", studentize="sample", **options).pvalue,
            "SPA, paper": PAPER[name][0],
            "SPA default": oos.spa(run, "walk", **options).pvalue,
            "reality check": oos.reality_check(run, "walk", **options).pvalue,
            "reality check, paper": PAPER[name][1],
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    parser = fred.parser(__doc__, SERIES)
    parser.add_argument(
        "--percent",
        action="store_true",
        help="keep the bill rate in percent, so that the ridge hardly shrinks its coefficient",
    )
    options = parser.parse_args()
    found = table(options.folder, options.resamples, options.percent)
    print(found.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()
