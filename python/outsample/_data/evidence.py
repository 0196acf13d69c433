"""When data are too thin for any p-value to be trusted."""

from collections.abc import Iterable

from outsample._base import checks, validity
from outsample._base.messages import Message, Setting

FEWEST_WINDOWS = 8
# Errors that overlap by h have a first autocorrelation of about 1 - 1 / h. One that implies this
# many times the stated horizon is no accident of the sample.
_HORIZON_UNDERSTATED = 3

FOR_ANY_PVALUE = "There is too little evidence for any p-value. "
HORIZON_COUNTS_ROWS = Message(
    "Note that ",
    Setting("horizon"),
    " counts rows: forecasts 21 days ahead that are made every 21 days have a horizon of 1.",
)


def warnings(
    lacking: str, opening: str = "There is too little evidence to trust this p-value. "
) -> list[str]:
    """Warn of what is lacking, if anything is, and return that as a result's notes."""
    if not lacking:
        return []
    text = Message(opening, lacking)
    return [validity.warn(text, "shortfall")]


def few_windows(rows: int, horizon: int) -> str:
    """Say what is lacking if few forecasts are free of overlap, and otherwise nothing."""
    windows = rows // horizon
    if windows >= FEWEST_WINDOWS:
        return ""
    facts = (
        f"{checks.counted(rows, 'forecast')} at horizon {horizon} make only "
        f"{checks.counted(windows, 'independent window')}, and a test needs at least "
        f"{FEWEST_WINDOWS}."
    )
    if horizon == 1:
        return f"{facts} More dates or more series would help."
    remedy = f"More dates ({FEWEST_WINDOWS * horizon:,} or more), more series or a shorter horizon"
    return Message(f"{facts} {remedy} would help. ", HORIZON_COUNTS_ROWS)


def hidden_overlap(correlations: Iterable[float], rows: int, horizon: int, one_step: str) -> str:
    """Say what is lacking if every model's errors run on as they do from a few origins.

    The `correlations` are the first autocorrelations of each model's errors, and `one_step` is
    how Python's users can say that each forecast is a new one.
    """
    least = 1.0
    for correlation in correlations:
        least = min(least, correlation)
        windows = rows * (1 - least) / (1 + least) if least > 0 else rows
        if windows >= FEWEST_WINDOWS or _HORIZON_UNDERSTATED * horizon * (1 - least) >= 1:
            return ""
    return Message(
        f"Every model's errors carry over from one date to the next (autocorrelation {least:.2f} "
        f"or more), as they do when many steps are forecast from one origin. That leaves about "
        f"{checks.counted(max(1, int(windows)), 'independent window')} in {rows:,} dates, and a "
        f"test needs at least {FEWEST_WINDOWS}. If they were made so, give their origins with ",
        Setting("origin", python="Panel(..., origin=...)"),
        ", and add origins or series. If each was made afresh, say so with ",
        Setting("one_step", python=one_step),
        ".",
    )


def few_cases(rows: int) -> str:
    if rows >= FEWEST_WINDOWS:
        return ""
    return f"There are only {rows} cases, and a test needs at least {FEWEST_WINDOWS}. Add more."
