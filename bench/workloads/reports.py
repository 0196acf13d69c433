"""Whole reports on a table of losses"""

from functools import partial

import outsample as oos
from bench.workloads import OURS, Workload, losses


def call(test, values, **options):
    return lambda: test(oos.Losses(values), 0, rng=0, workers=1, **options)


def small(resamples):
    """The peer gets our block length, and runs only the report's two tests of many models."""
    import polars as pl
    import polars_statistics as peer

    values = losses(200, 5)
    length = call(oos.spa, values)().details["block_length"]
    options = {"n_bootstrap": resamples, "block_length": length, "seed": 0}

    def by_peer():
        frame = pl.DataFrame(values)
        columns = list(map(pl.col, frame.columns))
        tests = peer.spa_test(*columns, **options), peer.model_confidence_set(*columns, **options)
        return frame.select(spa=tests[0], set=tests[1])

    return {
        OURS: call(oos.compare, values, n_resamples=resamples),
        "polars-statistics, SPA and the set": by_peer,
    }


def long_sample():
    values = losses(1_000_000, 9)
    return {
        OURS: call(oos.compare, values),
        "outsample spa": call(oos.spa, values),
        "outsample, a tenth of the dates": call(oos.compare, values[:100_000]),
        "NumPy's means": partial(values.mean, axis=0),
    }


WORKLOADS = {
    "report-199": Workload("`compare`: n = 200, 6 models, B = 199", partial(small, 199)),
    "report": Workload("The same with B = 9,999", partial(small, 9999)),
    "report-long": Workload("`compare` with no options: n = 1,000,000, 10 models", long_sample),
}
