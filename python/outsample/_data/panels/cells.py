"""What a `Panel` holds: one cell for each series, origin and step."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks, validity
from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Floats, Name
from outsample._dates import spans
from outsample._reading.panels.columns import Level
from outsample._reading.panels.keys import Key
from outsample._reading.panels.reading import LongTable, read_long_table
from outsample._reading.roles import Roles
from outsample._reading.tables import DROP_MISSING


def first_flaw(column: Floats) -> int | None:
    cell = _core.first_non_finite(column[:, None])
    return None if cell is None else cell[0]


def choose_steps(step: int) -> Setting:
    return Setting("steps", step, f"panel.select(steps=[{step}])")


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells(LongTable):
    missing: str = "raise"
    reach: int = 0  # in periods, if the user says that errors overlap for longer than the steps
    dropped: int = 0  # cells that are no longer here
    is_part: bool = False  # whether `select` has left dates out

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"samples": {}} | state)  # which a pickle of version 0.2.0 lacks

    @property
    def names(self) -> list[Name]:
        return list(self.models)

    @property
    def quantiles(self) -> list[float]:
        return sorted({k for made in self.models.values() for k in made if k is not None})

    @property
    def has_only_quantiles(self) -> bool:
        return all(None not in made for made in self.models.values())

    @property
    def all_have_draws(self) -> bool:
        return len(self.samples) == len(self.models)

    @functools.cached_property
    def overlap(self) -> int:
        return self.when.overlap(self.reach)

    @functools.cached_property
    def relative_weights(self) -> Floats | None:
        return None if self.weights is None else self.weights / np.float64(self.weights.max())

    def sizes(self, key: Key) -> Floats:
        """Return the weight of each of the key's groups, which by default is its count of cells."""
        if self.relative_weights is None:
            return key.counts().astype(np.float64)
        sizes: Floats = np.bincount(key.codes, self.relative_weights, key.size).astype(np.float64)
        return sizes

    def place(self, cell: int) -> str:
        series = f"series {self.series.text(cell)}, " if self.members else ""
        return f"{self.when.time.text(cell)} ({series}origin {self.when.origin.text(cell)})"

    def take(self, kept: Flags) -> Cells:
        models = {
            name: {level: column[kept] for level, column in outputs.items()}
            for name, outputs in self.models.items()
        }
        samples = {name: own._replace(draws=own.draws[kept]) for name, own in self.samples.items()}
        return replace(
            self,
            series=self.series.take(kept),
            when=self.when.take(kept),
            actual=self.actual[kept],
            models=models,
            samples=samples,
            weights=None if self.weights is None else self.weights[kept],
        )

    def _gaps(self, who: str, columns: Iterable[Floats]) -> Flags | None:
        """Return the cells that some column lacks, if `missing` allows there to be any."""
        gaps = None
        for column in columns:
            if (cell := first_flaw(column)) is None:
                continue
            if (infinite := np.isinf(column)).any():
                cell = int(np.argmax(infinite))
                raise ValueError(
                    f"{who} is infinite ({column[cell]}) at {self.place(cell)}. Correct it, or "
                    "remove that row."
                )
            if self.missing == "raise":
                raise ValueError(
                    Message(
                        f"{who} is missing at {self.place(cell)}. Fill it in, or pass ",
                        DROP_MISSING,
                        " to leave that cell out for every model.",
                    )
                )
            gaps = np.isnan(column) if gaps is None else gaps | np.isnan(column)
        return gaps

    def without_gaps(self, needed: Mapping[Name, Sequence[Level]]) -> Cells:
        """Keep the cells that have an outcome, and each model's forecasts at the needed levels."""
        outcome = "The actual value"
        if self.roles.actual is not None:
            outcome += f" {checks.shown(self.roles.actual)}"
        found = {"the actual value": self._gaps(outcome, [self.actual])} | {
            checks.shown(name): self._gaps(
                f"The forecast of {checks.shown(name)}", (self.models[name][k] for k in levels)
            )
            for name, levels in needed.items()
        }
        if self.weights is not None:
            weight = f"The weight {checks.shown(self.roles.weight)}"
            found["the weight"] = self._gaps(weight, [self.weights])
        faults = {who: gaps for who, gaps in found.items() if gaps is not None}
        if not faults:
            return self
        worst = sorted(faults, key=lambda who: -np.count_nonzero(faults[who]))
        culprits = "; ".join(
            f"{who} is missing in {np.count_nonzero(faults[who]):,}, such as "
            f"{self.place(int(np.argmax(faults[who])))}"
            for who in worst[:3]
        )
        if len(worst) > 3:
            culprits += f"; and there are gaps in {', '.join(worst[3:])}"
        kept = ~functools.reduce(np.logical_or, faults.values())
        if not kept.any():
            raise ValueError(
                Message(
                    f"None of the {len(kept):,} cells is complete: {culprits}. Choose fewer with ",
                    Setting("models"),
                    ".",
                )
            )
        lost = len(kept) - int(np.count_nonzero(kept))
        note = f"{lost:,} of {len(kept):,} cells had to be dropped for every model: {culprits}."
        return replace(self.take(kept), dropped=self.dropped + lost, notes=(*self.notes, note))

    def complete(self) -> Cells:
        """Keep the cells with every model's point forecast, or all its quantiles if it has none."""
        return self.without_gaps(
            {name: [None] if None in made else list(made) for name, made in self.models.items()}
        )

    def of_models(self, names: Iterable[Any], argument: str = "models") -> Cells:
        chosen = {}
        for name in names:
            if not isinstance(name, Name):
                raise TypeError(
                    f"{argument} must be the name of one model, not a {type(name).__name__}. The "
                    f"models are {checks.listed(self.models)}."
                )
            if name not in self.models:
                raise checks.unknown_name(argument, name, self.names, "model")
            chosen[name] = self.models[name]
        samples = {name: self.samples[name] for name in chosen if name in self.samples}
        return replace(self, models=chosen, samples=samples)

    def among(self, key: Key, argument: str, labels: Sequence[Name]) -> Cells:
        """Keep the cells with one of these labels of the series or the step."""
        codes = {label: code for code, label in enumerate(key.labels.tolist())}
        wanted = np.zeros(key.size, bool)
        for label in labels:
            if label not in codes:
                raise ValueError(
                    Message(
                        Setting(argument),
                        f" has {checks.shown(label)}, but the {argument} here are "
                        f"{checks.listed(codes, 12)}.",
                    )
                )
            wanted[codes[label]] = True
        if not (kept := wanted[key.codes]).any():
            raise ValueError(Message("No cell is left by that choice of ", Setting(argument), "."))
        return self if kept.all() else self.take(kept)

    def within(self, span: spans.Span) -> Cells:
        """Keep the cells whose date forecast is in the span."""
        if not span.given():
            return self
        time = self.when.time
        kept, skips = spans.chosen(time.labels, span)
        if not kept.any():
            raise spans.too_few(time.labels, span, 0, 1)
        if kept.all():
            return self
        notes = self.notes if self.is_part else tuple(map(spans.of_the_whole, self.notes))
        return replace(self.take(kept[time.codes]), notes=(*notes, *skips), is_part=True)

    def with_weight(self) -> Cells:
        """Keep the cells that count for something."""
        if self.weights is None:
            return self
        name = checks.shown(self.roles.weight)
        if (negative := self.weights < 0).any():
            cell = int(np.argmax(negative))
            raise ValueError(
                f"The weight {name} is {self.weights[cell]:g} at {self.place(cell)}. Weights "
                "cannot be negative: use its size, or zero to leave the cell out."
            )
        if not (zero := self.weights == 0).any():
            return self
        if zero.all():
            raise ValueError(
                f"Every weight in {name} is zero. Name a column with some that are not."
            )
        note = f"Left out, as their weight is zero: {zero.sum():,} of {len(zero):,} cells."
        return replace(self.take(~zero), notes=(*self.notes, note))

    def with_horizon(self, horizon: int | None) -> Cells:
        """Take a horizon that is given beside the steps, which can only lengthen their overlap."""
        if horizon is None or not self.roles.has_steps:
            return self
        steps = self.when.step.places
        if horizon >= max(int(steps[-1]), self.overlap):
            return replace(self, reach=horizon)
        span = f"are all {steps[0]}" if len(steps) == 1 else f"run from {steps[0]} to {steps[-1]}"
        message = Message(
            Setting("horizon", horizon),
            f" is not obeyed: the table's steps {span}, and the tests allow for their overlap of "
            f"{checks.counted(self.overlap, 'origin')}. To compare one step alone, use ",
            choose_steps(horizon if horizon in steps else int(steps[0])),
            ".",
        )
        return replace(self, notes=(*self.notes, validity.warn(message)))


def checked_options(horizon: int | None, missing: str) -> int | None:
    """Check what every way of making a panel takes, and return the horizon."""
    checks.choice("missing", missing, ("raise", "drop"))
    horizon = None if horizon is None else checks.integer("horizon", horizon)
    if horizon is not None and horizon >= 2**31:
        raise ValueError(checks.refusal("horizon", horizon, "that is too large for a step"))
    return horizon


def read_cells(
    table: Any,
    roles: Roles,
    *,
    models: Any = None,
    horizon: int | None = None,
    steps: Sequence[int] | None = None,
    outcomes: Any = None,
    missing: str = "raise",
    usual: bool = True,
    step_unit: str | None = None,
) -> Cells:
    """Read a panel. Gaps stay in it, and do not matter outside the `steps` that are kept."""
    horizon = checked_options(horizon, missing)
    read = read_long_table(
        table,
        roles,
        models=models,
        horizon=horizon,
        outcomes=outcomes,
        missing=missing,
        usual=usual,
        step_unit=step_unit,
    )
    cells = Cells(**vars(read), missing=missing).with_weight()
    if steps:
        cells = cells.among(cells.when.step, "steps", steps)
    return cells.with_horizon(horizon)
