"""Clark and West's (2007) Table 7: does an activity index help to forecast GDP growth?

    python examples/clark_west_table.py path/to/folder

It needs the FRED series GDPC1 and CFNAI. The table's other row is left out, as its stock returns
and dividends are not public.
"""

from pathlib import Path

import fred
import numpy as np
import pandas as pd

import outsample as oos

SERIES = ["GDPC1", "CFNAI"]
MODELS = {"small": oos.Linear({"y": 1}), "large": oos.Linear({"y": 1, "index": 4})}
COLUMNS = ["MSPE 1", "MSPE 2", "adjustment", "t, MSPE-normal", "t, MSPE-adjusted"]
PAPER = {"rolling": [3.89, 3.93, 1.09, -0.09, 2.07], "recursive": [3.80, 3.67, 1.01, 0.25, 2.07]}


def table(folder: Path) -> pd.DataFrame:
    raw = fred.quarterly(folder, SERIES)
    data = pd.DataFrame({"y": 400 * np.log(raw["GDPC1"]).diff(), "index": raw["CFNAI"]})
    rows = {}
    for scheme, published in PAPER.items():
        run = oos.backtest(data["1967Q2":"2004Q4"], "y", MODELS, train="1984Q4", scheme=scheme)
        adjusted = oos.clark_west(run, "small", "large")
        # The unadjusted test is invalid for nested models, and is here only to be compared with.
        normal = oos.diebold_mariano(run.losses(), "small", "large", small_sample=False)
        errors = [adjusted.details[key] for key in ("benchmark_mspe", "model_mspe", "adjustment")]
        rows[scheme, "ours"] = [*errors, normal.statistic, adjusted.statistic]
        rows[scheme, "paper"] = published
    return pd.DataFrame(rows, COLUMNS).T


def main() -> None:
    found = table(fred.parser(__doc__, SERIES).parse_args().folder)
    print(f"GDP growth, 1985Q1-2004Q4\n{found.round(2).to_string()}")


if __name__ == "__main__":
    main()
