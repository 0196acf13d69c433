"""Show each way in which arch's results differ from ours, on data made to bring it out.

python -m bench.arch_differences
"""

import warnings

import numpy as np
from arch import bootstrap as arch

import outsample as oos

DATES, BLOCK, RESAMPLES = 400, 5, 4000
OURS = {"block_length": BLOCK, "n_resamples": RESAMPLES, "rng": 0}


def losses(gains, spreads=1.0):
    """Return a benchmark's losses, and rivals' that are lower by `gains` standard errors."""
    noise = np.random.default_rng(0).standard_normal((DATES, len(gains)))
    noise = (noise - noise.mean(axis=0)) / noise.std(axis=0)
    return np.zeros(DATES), -(noise + np.divide(gains, np.sqrt(DATES))) * spreads


def computed(test, *data, **options):
    result = test(*data, block_size=BLOCK, reps=RESAMPLES, seed=0, **options)
    result.compute()
    return result


def show(case, theirs, ours):
    cells = (f"{x:.4f}" if isinstance(x, float) else str(x) for x in (theirs, ours))
    print(f"| {case} | {' | '.join(cells)} |", flush=True)


def reality_checks():
    benchmark, rivals = losses([3.7, 0, 0, 0], [0.05, 1, 1, 1])
    table = oos.Losses(rivals)
    white = oos.reality_check(table, benchmark, **OURS).pvalue
    theirs = computed(arch.RealityCheck, benchmark, rivals).pvalues
    assert theirs.equals(computed(arch.SPA, benchmark, rivals).pvalues)
    case = "A quiet winner among noisy rivals: "
    show(f"{case}`RealityCheck`, `reality_check`", theirs["consistent"], white)
    show("The same, but `spa` here", theirs["consistent"], oos.spa(table, benchmark, **OURS).pvalue)
    plain = computed(arch.RealityCheck, benchmark, rivals, studentize=False).pvalues["upper"]
    show("The same, but `studentize=False` and the upper p-value there", plain, white)


def floors():
    benchmark, rivals = losses([-0.5, -1.0])
    theirs = computed(arch.SPA, benchmark, rivals).pvalues["consistent"]
    ours = oos.spa(oos.Losses(rivals), benchmark, **OURS).pvalue
    show("SPA when every rival is a little worse", theirs, ours)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = computed(arch.SPA, benchmark, benchmark[:, None]).pvalues["consistent"]
        ours = oos.spa(oos.Losses(benchmark[:, None]), benchmark, **OURS).pvalue
    show("SPA when the rival is a copy of the benchmark", theirs, ours)


def steps():
    benchmark, rivals = losses([5, 2.2] + [-8] * 30)
    theirs = computed(arch.StepM, benchmark, rivals).superior_models
    ours = oos.step_m(oos.Losses(rivals), benchmark, **OURS).superior
    show("StepM's models, with a clear and a narrow winner among 30 poor ones", theirs, list(ours))


def block_lengths():
    shocks = np.random.default_rng(0).standard_normal((DATES, 3))
    series = shocks.copy()
    for date in range(1, DATES):
        series[date] += [0.2, 0.5, 0.8] * series[date - 1]
    theirs = arch.optimal_block_length(series)["stationary"].round(1).tolist()
    show("Block length of three columns", theirs, f"{oos.optimal_block_length(series):.1f}")
    ours = [round(oos.optimal_block_length(column), 1) for column in series.T]
    show("The same, a column at a time", theirs, ours)


if __name__ == "__main__":
    print("| Case | arch | outsample |\n| --- | ---: | ---: |")
    for part in (reality_checks, floors, steps, block_lengths):
        part()
