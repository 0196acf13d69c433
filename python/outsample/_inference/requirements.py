"""What each kind of test needs of its data, and when its theory does not hold.

Every test opens its noun here, and works on the record from then on.
"""

from outsample._base import checks, validity
from outsample._base.messages import Message
from outsample._base.nouns import Noun, opened
from outsample._base.types import Name
from outsample._data.dated import require_dates
from outsample._data.panels.cells import Cells
from outsample._data.panels.scales import scoring
from outsample._data.panels.scoring import Scoring
from outsample._data.panels.shape import Across
from outsample._data.panels.totals import PanelScores, Totals, pair_scoring, require_windows
from outsample._data.records import Chunks, Dated, Predictions, Scores, needs_whole_table
from outsample._display.text import capital
from outsample._inference.directions import panel_scores
from outsample._losses.choice import loss_of
from outsample._losses.loss import LossLike
from outsample._models.fits import Fits, fits_itself, source_of
from outsample._models.linear import Regression
from outsample._reading.row_order import UNORDERED


def _record(data: object) -> object:
    return opened(data) if isinstance(data, Noun) else None


def _kind(data: object) -> str:
    return f"a {'' if isinstance(data, Noun) else 'bare '}{type(data).__name__}"


def _panel_losses(scored: Scoring, across: Across | None = None) -> PanelScores:
    return require_windows(panel_scores(Totals.of(scored), across))


def require_universe(data: object, test: str, loss: LossLike) -> Scores | Predictions | Chunks:
    """Accept anything that gives losses, even a chunk at a time."""
    record = _record(data)
    if isinstance(record, Cells):
        return _panel_losses(scoring(record, loss))
    if isinstance(record, Predictions):
        loss_of(loss)
        return require_forecasts(data, test)
    if not isinstance(record, Scores | Chunks):
        raise TypeError(
            f"{test} cannot tell what {_kind(data)} holds. Wrap it: oos.Losses(values) for losses, "
            "oos.Losses.from_returns(values) for returns, oos.Forecasts(actual, forecasts), or "
            "oos.Panel(frame) for a long table."
        )
    if isinstance(record, PanelScores):
        require_windows(record)
    if not isinstance(loss, str) or not loss_of(loss).is_squared_error:
        raise ValueError(
            f"loss is {checks.shown(loss)}, but the data are Losses and have been scored already. "
            "Leave loss out, or pass Forecasts."
        )
    return record


def require_losses(data: object, test: str, loss: LossLike) -> Scores | Predictions:
    """Accept anything that gives a whole table of losses."""
    record = require_universe(data, test, loss)
    if isinstance(record, Chunks):
        raise needs_whole_table()
    return record


def require_pair(
    data: object, test: str, loss: LossLike, benchmark: Name, model: Name, in_time: bool = False
) -> Scores | Predictions:
    """Accept anything that gives two models' losses; `in_time` if the rows must be dates."""
    record = _record(data)
    if isinstance(record, Cells):
        scored = pair_scoring(record, benchmark, model, loss)
        return _panel_losses(scored, "time" if in_time else None)
    if in_time and isinstance(record, PanelScores) and record.across == "series":
        raise ValueError(
            f"{test} follows the losses through time, and these have a row for each series. Pass "
            "the panel itself."
        )
    if in_time and isinstance(record, Scores) and record.independent:
        raise ValueError(
            Message(
                f"{test} follows the losses through time, but ",
                UNORDERED,
                " says that the rows are cases, which have no order. Use diebold_mariano.",
            )
        )
    return require_losses(data, test, loss)


def require_panel(data: object, test: str, what: str = "several steps") -> Cells:
    record = _record(data)
    if not isinstance(record, Cells):
        raise TypeError(
            f"{test} needs forecasts of {what}, not {_kind(data)}. Pass oos.Panel(frame), or "
            "oos.Panel.stack of one Forecasts for each."
        )
    return record


def require_forecasts(data: object, test: str) -> Predictions:
    record = _record(data)
    if not isinstance(record, Predictions):
        raise TypeError(
            f"{test} needs the forecasts themselves, not {_kind(data)}. Pass "
            "oos.Forecasts(actual, forecasts), or the result of oos.backtest."
        )
    require_dates(len(record.actual), record.horizon)
    return record


def require_any_forecasts(data: object, test: str) -> Predictions | Cells:
    record = _record(data)
    return record if isinstance(record, Cells) else require_forecasts(data, test)


def refuse_part_of_backtest(record: object, test: str) -> None:
    if isinstance(record, Predictions) and record.backtest is not None:
        raise TypeError(
            f"{test} refits the models at every origin of a backtest, and these forecasts are only "
            "part of one. Pass the whole backtest, or backtest again on the dates that you want. "
            "On a part, compare and clark_west still allow for nested models."
        )


def require_backtest(data: object, test: str) -> Fits:
    record = _record(data)
    refuse_part_of_backtest(record, test)
    if not isinstance(record, Fits):
        raise TypeError(
            f"{test} refits the models, so it needs the result of oos.backtest, not {_kind(data)}. "
            "For forecasts made elsewhere, wrap them in oos.Forecasts and use clark_west or spa."
        )
    require_dates(len(record.actual), record.horizon)
    return record


def identical_note(model: Name, benchmark: Name) -> str:
    return capital(
        f"{checks.model_name(model)} is identical to {checks.model_name(benchmark)}, so there is "
        "no evidence either way."
    )


def _estimates_recursively(data: Dated | Chunks, positions: list[int] | None) -> bool:
    source = None if isinstance(data, Chunks) else source_of(data)
    if source is None or source.fits.design.scheme != "recursive":
        return False
    used = source.positions if positions is None else [source.positions[i] for i in positions]
    models = [source.fits.models[position] for position in used]
    return any(not isinstance(model, Regression) or model.size for model in models)


def warn_if_recursive(
    data: Dated | Chunks, test: str, instead: str, positions: list[int] | None = None
) -> list[str]:
    if not _estimates_recursively(data, positions):
        return []
    way_out = f"Use {instead}, or backtest"
    if positions is None and not isinstance(data, Fits):
        way_out = "The tests that do need the whole backtest. To test a part, backtest"
    elif isinstance(data, Fits) and positions is None and any(map(fits_itself, data.models)):
        way_out = "The tests that do would have to refit every model, so backtest"
    message = (
        f"The theory of {test} does not cover models that are estimated recursively. {way_out} "
        "with scheme='rolling'."
    )
    return [validity.warn(message)]


def require_rivals(count: int) -> None:
    if count < 1:
        raise ValueError("There is only one model, so nothing can be compared. Add another.")
