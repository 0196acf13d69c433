"""From statsforecast's cross-validation to a verdict, on the demo's US data.

    pip install statsforecast
    python examples/cross_validation.py [PAGE.html]

Four models forecast the next four quarters of nine macroeconomic series, from 80 origins.
"""

import sys
from pathlib import Path

import numpy as np
from statsforecast import StatsForecast
from statsforecast.models import AutoETS, HistoricAverage, Naive, WindowAverage

import outsample as oos

GROWING = ["realgdp", "realcons", "realinv", "realgovt", "realdpi", "m1"]
RATES = ["infl", "unemp", "tbilrate"]
STEPS, ORIGINS = 4, 80


def long_table():
    levels = oos.datasets.us_macro()
    wide = levels[RATES].join(400 * np.log(levels[GROWING]).diff()).iloc[1:].to_timestamp()
    return wide.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")


def main(page=None):
    data = long_table()
    models = [Naive(), HistoricAverage(), WindowAverage(4), AutoETS(model="ANN", alias="Smoothing")]
    cv = StatsForecast(models, freq="QS").cross_validation(df=data, h=STEPS, n_windows=ORIGINS)
    panel = oos.Panel(cv)
    print(panel, end="\n\n")

    # Investment swings far more than the rest, so unscaled squared errors would be mostly its own.
    history = data[data["ds"] <= panel.origins[0]]
    report = oos.compare(panel, "Naive", loss=oos.Scaled("absolute", history), rng=1)
    print(report, report.by_step.round(2), report.by_series.round(2), sep="\n\n")
    if page is not None:
        Path(page).write_text(report.to_html(), encoding="utf-8")
    return report


if __name__ == "__main__":
    main(*sys.argv[1:2])
