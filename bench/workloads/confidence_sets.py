"""Model confidence sets"""

import numpy as np

import outsample as oos
from bench.workloads import OURS, Workload, losses


def confidence_set(models, with_peer):
    from bankai_fast_mcs import ModelConfidenceSet

    values = losses(500, models - 1) + np.linspace(0, 1, models)

    def bankai():
        test = ModelConfidenceSet(values, seed=0, verbose=False)
        test.run(B=1000, b=10)
        return test.get_mcs(0.1)

    ours = {
        OURS: lambda: oos.model_confidence_set(
            oos.Losses(values), block_length=10, n_resamples=1000, rng=0, workers=1
        )
    }
    return ours | {"bankai-fast-mcs": bankai} if with_peer else ours


WORKLOADS = {
    "set": Workload(
        "Range confidence set: n = 500, m = 1,000, B = 1,000", lambda: confidence_set(1000, True)
    ),
    "set-large": Workload(
        "Range confidence set: n = 500, m = 10,000, B = 1,000",
        lambda: confidence_set(10_000, False),
    ),
}
