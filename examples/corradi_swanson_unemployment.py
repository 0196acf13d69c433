"""Corradi and Swanson's (2007) study: does unemployment help to forecast monthly inflation?

    python examples/corradi_swanson_unemployment.py path/to/folder --figure rejections.png

It prints both models' mean squared errors on 31 subsamples under three sampling schemes, and draws
how many subsamples each test has rejected so far.
"""

import fred
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import outsample as oos

YEARS = range(1965, 1996)
# From the first year forecast to the first and last years of the subsample.
SCHEMES = {
    "R = 120": lambda year: (year - 10, 2004),
    "R grows": lambda year: (1955, 2004),
    "R = P = 120": lambda year: (year - 10, year + 9),
}
MOST_LAGS = 12


def schwarz_lags(data: pd.DataFrame, column: str, given: dict[str, int]) -> dict[str, int]:
    """Add to `given` the number of lags of `column` that Schwarz's criterion picks."""
    target = data["inflation"].to_numpy()[MOST_LAGS:]

    def criterion(lags: dict[str, int]) -> float:
        lagged = [data[name].shift(lag + 1) for name in lags for lag in range(lags[name])]
        x = np.column_stack([np.ones(len(data)), *lagged])[MOST_LAGS:]
        squares = np.linalg.lstsq(x, target, rcond=None)[1][0]
        return np.log(squares) + x.shape[1] * np.log(len(x)) / len(x)

    return min((given | {column: lags} for lags in range(1, MOST_LAGS + 1)), key=criterion)


def subsample(data: pd.DataFrame, year: int, resamples: int) -> dict[str, float]:
    origin = f"{year - 1}-12"
    small = schwarz_lags(data[:origin], "inflation", {})
    big = schwarz_lags(data[:origin], "unemployment", small)
    run = oos.backtest(
        data, "inflation", {"small": oos.Linear(small), "big": oos.Linear(big)}, train=origin
    )
    pair, draws = (run, "small", "big"), {"n_resamples": resamples, "rng": year}
    kilian = {"F": "in-sample-f", "CM": "enc-t", "DM": "mse-t"}
    tests = {
        name: oos.nested_test(*pair, statistic=s, method="kilian", **draws)
        for name, s in kilian.items()
    }
    tests["CS"] = oos.icm(
        run, "small", ["unemployment", "inflation"], functional="mean-abs", **draws
    )
    tests["CCS"] = oos.chao_corradi_swanson(*pair, method="recursive-block", **draws)
    errors = 1e5 * run.losses().to_frame().mean()
    return errors.to_dict() | {name: test.pvalue <= 0.10 for name, test in tests.items()}


def main() -> None:
    parser = fred.parser(__doc__)
    parser.add_argument("--figure", default="rejections.png")
    parser.set_defaults(resamples=499)
    options = parser.parse_args()
    raw = fred.read(options.folder / "us_monthly.csv", "M")
    figure = Figure(figsize=(12, 7), layout="constrained")
    figure.suptitle("Subsamples so far in which unemployment helps, at the 10% level")
    forms = {"Unemployment": raw["UNRATE"], "Change in unemployment": raw["UNRATE"].diff()}
    for (form, unemployment), axes in zip(
        forms.items(), figure.subplots(2, 3, sharey=True), strict=True
    ):
        data = pd.DataFrame(
            {"inflation": np.log(raw["CPIAUCSL"]).diff(), "unemployment": unemployment}
        )
        errors = {}
        for (scheme, span), ax in zip(SCHEMES.items(), axes, strict=True):
            rows = [
                subsample(data[str(span(y)[0]) : str(span(y)[1])], y, options.resamples)
                for y in YEARS
            ]
            found = pd.DataFrame(rows, YEARS)
            errors[scheme] = found[["small", "big"]]
            rejections = found.drop(columns=["small", "big"]).cumsum()
            rejections.plot(ax=ax, title=f"{form}, {scheme}", xlabel="First year forecast")
        print(
            f"{form}: mean squared forecast errors x "
            f"100,000\n{pd.concat(errors, axis=1).round(4)}\n"
        )
    figure.savefig(options.figure)
    print(f"The figure is in {options.figure}.")


if __name__ == "__main__":
    main()
