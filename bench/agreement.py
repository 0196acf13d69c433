"""Compare p-values with arch's where the definitions coincide: `python -m bench.agreement`."""

import numpy as np
from arch.bootstrap import MCS, SPA, StepM

import outsample as oos

RESAMPLES, LENGTH = 20_000, 5


def main():
    rng = np.random.default_rng(0)
    values = rng.normal(np.linspace(0, -0.25, 10), 1, (300, 10))
    ours = {"block_length": LENGTH, "n_resamples": RESAMPLES, "rng": 0}
    theirs = {"block_size": LENGTH, "reps": RESAMPLES, "seed": 0}
    data, pairs = oos.Losses(values), {}

    spa = SPA(values[:, 0], values[:, 1:], studentize=False, **theirs)
    spa.compute()
    pairs["SPA, not studentized"] = (
        list(oos.spa(data, 0, studentize="none", **ours).pvalues.values()),
        spa.pvalues,
    )
    for statistic, method in (("range", "R"), ("max", "max")):
        peer = MCS(values, 0.1, method=method, **theirs)
        peer.compute()
        found = oos.model_confidence_set(data, statistic=statistic, **ours)
        pairs[f"Confidence set, {statistic}"] = (
            found.pvalues.sort_index(),
            peer.pvalues["Pvalue"].sort_index(),
        )
    print(f"Two runs differ with a standard error of up to {np.sqrt(0.5 / RESAMPLES):.3f}.")
    for name, (first, second) in pairs.items():
        print(f"{name}: the largest gap is {np.abs(np.subtract(first, second)).max():.3f}")

    # With no clearly poor model, arch's centring is the same as Romano and Wolf's.
    for alpha in (0.01, 0.05, 0.1, 0.2):
        peer = StepM(values[:, 0], values[:, 1:], alpha, studentize=False, **theirs)
        peer.compute()
        found = oos.step_m(data, 0, alpha=alpha, studentize="none", **ours).superior
        print(
            f"StepM at {alpha}: ours {found}, arch "
            f"{[int(model) + 1 for model in peer.superior_models]}"
        )


if __name__ == "__main__":
    main()
