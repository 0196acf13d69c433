"""Hansen's (2005) question: does any of thousands of regressions beat a random walk for inflation?

    python examples/hansen_inflation.py path/to/hansen2005_inputs.csv

The file has the quarterly FRED series GDPCTPI, GDP and CBI, the quarterly means TB3MS_avg and
MANEMP_avg, and the end-of-quarter values PPIENG_last and PPIFCF_last.
"""

import argparse

import numpy as np
import pandas as pd

import outsample as oos

WALK = oos.Linear({}, intercept=False, offset="X1")


def regressors(raw: pd.DataFrame) -> pd.DataFrame:
    """The 27 of his Table 5. The first is also the target."""
    prices, jobs, rate = np.log(raw["GDPCTPI"]), raw["MANEMP_avg"], raw["TB3MS_avg"]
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
        *with_lag(np.log(raw["PPIENG_last"]).diff()),
        *with_lag(np.log(raw["PPIFCF_last"]).diff()),
        *(raw.index.quarter == quarter for quarter in (1, 2, 3, 4)),
        1.0,
    ]
    return pd.DataFrame({f"X{i}": column for i, column in enumerate(columns, 1)}, dtype=float)


def universe(name: str, pool: list[str], sizes: list[int], base: oos.Linear) -> dict:
    models = {f"{name} {key}": model for key, model in oos.subsets(pool, sizes, base=base).items()}
    return models | {f"{name} average": oos.Average(models)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("path")
    raw = oos.read_table(parser.parse_args().path)
    raw.index = pd.PeriodIndex(raw.index, freq="Q")
    data = regressors(raw)[:"2000Q4"]
    pool = list(data)
    large = universe("large", pool, [1, 2, 3], oos.Linear({}, intercept=False))
    small = universe(
        "small", pool[1:], [1, 2], oos.Linear({}, intercept=False, offset="X1", ridge=0.1)
    )

    print("Universe      m    n  SPA as published  SPA default  Reality check")
    for name, models in {"large": large, "small": small, "both": large | small}.items():
        run = oos.backtest(
            data,
            "X1",
            {"walk": WALK} | models,
            train="1959Q4",
            horizon=5,
            scheme="rolling",
            window=32,
        )
        options = {"loss": "absolute", "block_length": 4, "rng": 1}
        published = oos.spa(run, "walk", studentize="sample", **options)
        default, white = oos.spa(run, "walk", **options), oos.reality_check(run, "walk", **options)
        print(
            f"{name:<8} {len(models):>6,} {default.nobs:>4} {published.pvalue:>17.3f} "
            f"{default.pvalue:>12.3f} {white.pvalue:>14.3f}"
        )


if __name__ == "__main__":
    main()
