"""Hypotheses in words, as more than one family states them."""

from outsample._base import checks
from outsample._base.types import Name
from outsample._data import sharpe
from outsample._inference.result import Words


def expected(measure: str) -> str:
    return measure if measure == sharpe.MEASURE else f"expected {measure}"


def better_than(measure: str, sign: float) -> str:
    return f"has a {'lower' if sign > 0 else 'higher'} {expected(measure)} than"


def extra_predictor_words(benchmark: Name, model: Name, context: str = "") -> Words:
    extras, theirs = (
        f"the extra predictors of {checks.model_name(model)}",
        checks.model_name(benchmark),
    )
    return Words(f"{extras} add nothing to {theirs}", f"{extras} improve on {theirs}", "", context)


def benchmark_text(benchmark: Name) -> str:
    """A benchmark that was given by its values has no name."""
    return "the benchmark" if benchmark is None else checks.model_name(benchmark)


def search_words(benchmark: Name, count: int, leader: Name, measure: str, sign: float) -> Words:
    theirs = benchmark_text(benchmark)
    beats = better_than(measure, sign)
    if count == 1:
        ours = checks.model_name(leader)
        return Words(f"{ours} is no better than {theirs}", f"{ours} {beats} {theirs}")
    return Words(
        f"none of the {count:,} models is better than {theirs}",
        f"some model {beats} {theirs}",
        f"some model {beats} {theirs}, even allowing for the search",
        f"The strongest candidate is {checks.model_name(leader)}.",
    )
