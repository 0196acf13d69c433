"""The layout of Clark and West's (2007) Table 7, for one-step forecasts of growth.

    python examples/clark_west_table.py path/to/folder

Their stock returns and activity index are not federal statistics, so two stand-ins are used: the
term spread for monthly industrial production, and four lags of production growth for GDP.
"""

import fred
import numpy as np
import pandas as pd

import outsample as oos


def row(run: oos.Backtest) -> dict[str, str]:
    pair = (run, "small", "large")
    adjusted = oos.clark_west(*pair)
    # The unadjusted test is invalid for nested models, and is here only to be compared with.
    normal = oos.diebold_mariano(run.losses(), "small", "large", small_sample=False)
    found = adjusted.details
    return {
        "sample": f"{run.index[0]}-{run.index[-1]}",
        "MSPE 1": f"{found['benchmark_mspe']:.2f}",
        "MSPE 2": f"{found['model_mspe']:.2f}",
        "adj.": f"{found['adjustment']:.2f}",
        "MSPE 2 - adj.": f"{found['model_mspe'] - found['adjustment']:.2f}",
        "MSPE-normal": estimate(normal, "mean_differential"),
        "MSPE-adjusted": estimate(adjusted, "adjusted_difference"),
        "CH": f"{oos.chong_hendry(*pair).statistic:.2f}",
        "CCS": f"{oos.chao_corradi_swanson(*pair).statistic:.2f}",
    }


def estimate(test: oos.Result, key: str) -> str:
    return f"{test.details[key]:.2f} ({test.details['standard_error']:.2f}) t={test.statistic:.2f}"


def main() -> None:
    folder = fred.parser(__doc__).parse_args().folder
    months, quarters = fred.read(folder / "us_monthly.csv", "M"), fred.quarterly(folder)
    production = pd.DataFrame(
        {"y": 1200 * np.log(months["INDPRO"]).diff(), "z": months["GS10"] - months["TB3MS"]}
    )
    output = 400 * np.log(quarters[["GDPC1", "INDPRO"]]).diff().set_axis(["y", "z"], axis=1)
    studies = {
        "production growth": (production["1953-12":"2004-12"], "1963-12", {}, {"z": 1}),
        "GDP growth": (output["1967Q2":"2004Q4"], "1984Q4", {"y": 1}, {"y": 1, "z": 4}),
    }
    rows = {}
    for scheme in ("rolling", "recursive"):
        for name, (data, origin, small, large) in studies.items():
            models = {"small": oos.Linear(small), "large": oos.Linear(large)}
            rows[scheme, name] = row(oos.backtest(data, "y", models, train=origin, scheme=scheme))
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    main()
