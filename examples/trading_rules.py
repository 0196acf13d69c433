"""Data snooping: the best of thousands of moving-average rules, on prices that are pure noise.

python examples/trading_rules.py
"""

import itertools

import numpy as np

import outsample as oos

DAYS, LONGEST = 2500, 250
BANDS = (0.0, 0.005, 0.01, 0.02)


def rule_returns(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Tomorrow's position follows from today's gap between a fast and a slow average."""
    returns = rng.normal(0, 0.01, LONGEST + DAYS)
    totals = np.cumsum(np.exp(np.cumsum(returns)))
    today = np.arange(LONGEST - 1, len(returns) - 1)
    fast_spans, slow_spans = range(1, 21), range(21, LONGEST, 6)
    average = {n: (totals[today] - totals[today - n]) / n for n in (*fast_spans, *slow_spans)}
    rules = {}
    for fast, slow, band in itertools.product(fast_spans, slow_spans, BANDS):
        gap = average[fast] / average[slow] - 1
        earned = np.sign(gap) * (np.abs(gap) > band) * returns[today + 1]
        rules[f"follow {fast}/{slow} band {band:.1%}"] = earned
        rules[f"fade {fast}/{slow} band {band:.1%}"] = -earned
    return rules


def main() -> None:
    rules = rule_returns(np.random.default_rng(0))
    data = oos.Losses.from_returns({"cash": np.zeros(DAYS)} | rules)
    search = oos.spa(data, "cash", rng=1)
    alone = oos.diebold_mariano(data, "cash", search.best, alternative="greater")
    print(f"The best of {len(rules):,} rules is '{search.best}'.")
    print(
        f"It earned {250 * rules[search.best].mean():.1%} a year from prices that cannot be "
        "predicted."
    )
    print(f"Naive p-value:     {alone.pvalue:.3f}")
    print(f"Corrected p-value: {search.pvalue:.3f}")
    print(f"Rules that survive step_m: {len(oos.step_m(data, 'cash', rng=1).superior)}")


if __name__ == "__main__":
    main()
