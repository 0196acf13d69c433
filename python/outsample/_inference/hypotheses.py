"""Hypotheses in words, as more than one family states them."""

from outsample._base import checks
from outsample._base.types import Name
from outsample._inference.result import Words


def better_than(measure: str, sign: float) -> str:
    return f"has a {'lower' if sign > 0 else 'higher'} expected {measure} than"


def extra_predictor_words(benchmark: Name, model: Name) -> Words:
    extras, theirs = f"the extra predictors of {checks.shown(model)}", checks.shown(benchmark)
    return Words(f"{extras} add nothing to {theirs}", f"{extras} improve on {theirs}")


def benchmark_text(benchmark: Name) -> str:
    """A benchmark that was given by its values has no name."""
    return "the benchmark" if benchmark is None else checks.shown(benchmark)


def search_words(benchmark: Name, count: int, leader: Name, measure: str, sign: float) -> Words:
    theirs = benchmark_text(benchmark)
    beats = better_than(measure, sign)
    if count == 1:
        ours = checks.shown(leader)
        return Words(f"{ours} is no better than {theirs}", f"{ours} {beats} {theirs}")
    return Words(
        f"none of the {count:,} models is better than {theirs}",
        f"some model {beats} {theirs}",
        f"some model {beats} {theirs}, even allowing for the search",
        f"The strongest candidate is {checks.shown(leader)}.",
    )
