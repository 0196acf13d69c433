from collections.abc import Callable, Sequence
from typing import TypeAlias

from outsample._base.types import Flags, Floats, Positions

_ModelStatistics: TypeAlias = tuple[Floats, Floats, Floats]

VALUES_NOT_FINITE: str
VARIANCE_NOT_POSITIVE: str

class Job:
    def __init__(
        self, count: int, seed: int, workers: int, progress: Callable[[float], None] | None, /
    ) -> None: ...

class CellReader:
    def __init__(self, delimiter: str, decimal: str, roles: str, /) -> None: ...
    def read(self, text: bytes, numbers: Floats, codes: Positions, filled: Flags, /) -> None: ...
    def texts(self, column: int, /) -> list[bytes]: ...
    def odd_cells(self) -> Positions: ...
    def odd_texts(self) -> list[bytes]: ...

def row_ends(text: bytes, delimiter: str, last: bool, /) -> Positions: ...
def instruction_set() -> str: ...
def first_non_finite(values: Floats, /) -> tuple[int, int] | None: ...
def simulated_pvalue(statistic: float, null_distribution: Floats, /) -> float: ...
def critical_values(null_distribution: Floats, /) -> list[float]: ...
def arma_filter(shocks: Floats, ar: Sequence[float], ma: Sequence[float], /) -> Floats: ...
def stock_returns(
    shocks: Floats, dates: int, strength: float, errors: str, /
) -> tuple[Floats, Floats, bool]: ...
def garch_filter(shocks: Floats, constant: float, arch: float, garch: float, /) -> Floats: ...

class BlockScheme:
    def __init__(self, bootstrap: str, dates: int, block_length: float, /) -> None: ...

def bootstrap_indices(
    scheme: BlockScheme, job: Job, with_starts: bool, /
) -> tuple[Positions, Flags]: ...
def optimal_block_length(
    values: Floats, benchmark: Floats, sign: float, bootstrap: str, workers: int, /
) -> float: ...
def distinct_rivals(values: Floats, benchmark: Floats, most: int, /) -> int: ...
def dependence(
    values: Floats, benchmark: Floats, sign: float, bootstrap: str, terms: int, workers: int, /
) -> tuple[float, int]: ...

class Hac:
    def __init__(
        self,
        kernel: str,
        rule: str,
        bandwidth: float,
        last_lag: float,
        prewhiten: bool,
        demean: bool,
        /,
    ) -> None: ...

def long_run_variance(values: Floats, hac: Hac, /) -> Floats: ...
def sharpe_influences(returns: Floats, /) -> Floats: ...
def sharpe_twin(influences: Floats, benchmark: Floats, /) -> int: ...

class Loss:
    def __init__(self, kind: str, parameter: float, /) -> None: ...

_Tape: TypeAlias = Sequence[tuple[str, Sequence[int], float]]

class Traced:
    def __init__(self, forecast: _Tape, loss: _Tape, start: Sequence[float], /) -> None: ...

def is_curved(loss: _Tape, /) -> bool: ...
def formula_values(tape: _Tape, inputs: Floats, /, slope_in: int | None = None) -> Floats: ...

class Schedule:
    def __init__(
        self, scheme: str, rows: int, first_rows: int, window: int, horizon: int, /
    ) -> None: ...
    def estimation_weights(self) -> tuple[float, float]: ...

class Design:
    def __init__(
        self,
        cumulative: bool,
        schedule: Schedule,
        terms: Sequence[tuple[int, int]],
        models: Sequence[tuple[list[int], bool, int, float, Loss | Traced]],
        /,
    ) -> None: ...
    def on(self, series: Floats, /) -> Design: ...
    def response(self) -> Floats: ...

def backtest(
    design: Design, workers: int, with_coefficients: bool, /
) -> tuple[Floats, Floats, list[tuple[int, int, int]], tuple[int, int, str] | None]: ...
def select_lags(
    design: Design, groups: Sequence[int], criterion: str, workers: int, /
) -> Positions: ...
def losses(loss: Loss, actual: Floats, forecasts: Floats, reference: int, /) -> Floats: ...
def code_numbers(numbers: Positions, /) -> tuple[Positions, Positions]: ...
def code_sums(terms: Sequence[tuple[Positions, Positions]], /) -> tuple[Positions, Positions]: ...
def first_repeated_sum(
    terms: Sequence[tuple[Positions, Positions]], bound: int, /
) -> int | None: ...
def recode(codes: Positions, new_codes: Positions, /) -> Positions: ...
def count_codes(codes: Positions, groups: int, /) -> Positions: ...
def largest_in_groups(values: Positions, codes: Positions, groups: int, /) -> Positions: ...

_Terms: TypeAlias = Sequence[Sequence[tuple[Floats, Loss | None]]]
_Key: TypeAlias = tuple[Positions, int]

def panel_totals(
    actual: Floats, models: _Terms, weights: Floats, keys: Sequence[_Key], /
) -> tuple[list[Floats], tuple[int, int] | None]: ...
def deal_draws(values: Floats, cells: _Key, width: int, /) -> Floats: ...
def sample_means(draws: Floats, /) -> Floats: ...
def sample_quantiles(draws: Floats, level: float, /) -> Floats: ...
def fair_crps(draws: Floats, actual: Floats, /) -> Floats: ...
def group_gains(
    actual: Floats,
    models: _Terms,
    groups: Positions,
    origins: Positions,
    cosines: Positions,
    factors: Floats,
    weights: Floats,
    size: float,
    workers: int,
    /,
) -> tuple[Floats, Floats, Floats]: ...
def mean_cell_losses(actual: Floats, models: _Terms, /) -> Floats: ...
def means_elsewhere(values: Floats, series: _Key, dates: _Key, distance: int, /) -> Floats: ...
def error_persistence(actual: Floats, forecast: Floats, /) -> tuple[float, float]: ...
def panel_persistence(
    actual: Floats, models: Sequence[Floats], series: _Key, dates: _Key, /
) -> list[tuple[float, float]]: ...
def same_forecasts(forecasts: Floats, first: int, second: int, /) -> bool: ...
def error_moments(
    actual: Floats, forecast: Floats, weights: Floats | None, rows: _Key | None, horizon: int, /
) -> tuple[float, float, float, float, float, Floats, Floats, float, float, float, Floats]: ...
def wald_test(moments: Floats, hac: Hac, /) -> tuple[float, int, float]: ...
def sides(
    actual: Floats,
    forecast: Floats,
    weights: Floats | None,
    rows: _Key | None,
    threshold: float,
    horizon: int,
    /,
) -> tuple[float, float, float, float, Floats, float]: ...
def coverage_ratio(share: float, promised: float, count: float, /) -> float: ...
def transitions(breaches: Flags, lag: int, /) -> tuple[float, float, float, float]: ...
def clustering_ratio(neither: float, later: float, earlier: float, both: float, /) -> float: ...
def overlap_decay(errors: Floats, horizon: int, /) -> float: ...
def simulated_breach_ratios(
    dates: int,
    horizon: int,
    decay: float,
    lower: float,
    upper: float,
    promised: float,
    conditional: bool,
    job: Job,
    /,
) -> Floats: ...
def exact_breach_ratios(dates: int, promised: float, /) -> tuple[Floats, Floats]: ...
def forecast_profile(
    actual: Floats, forecast: Floats, follows: Flags | None, /
) -> tuple[float, float, float, float, float, float, float, float, float, float]: ...
def column_profile(
    values: Floats, lag: int, /
) -> tuple[float, float, float, float, float, float]: ...
def differential(
    values: Floats, benchmark: Floats, model: int, sign: float, /
) -> tuple[Floats, float, float]: ...
def mean_test(series: Floats, hac: Hac, /) -> tuple[float, float, float, float]: ...
def late_autocorrelation(series: Floats, horizon: int, /) -> float: ...
def product_test(
    actual: Floats, forecasts: Floats, benchmark: int, model: int, encompassing: bool, hac: Hac, /
) -> tuple[float, float, float, float, bool, float, float, float, float]: ...
def conditional_wald_test(
    series: Floats, instruments: Floats, hac: Hac, /
) -> tuple[float, int, float]: ...
def cosine_errors(
    values: Floats, benchmark: Floats, sign: float, cosines: int, workers: int, /
) -> tuple[Floats, Floats, Floats]: ...
def step_ratios(gains: Floats, scheme: BlockScheme, job: Job, /) -> tuple[Floats, Floats]: ...
def adjusted_ratios(
    forecasts: Floats, benchmark: int, actual: Floats, hac: Hac, workers: int, /
) -> Floats: ...
def concentration(
    gains: Floats, most: int, least_share: float, /
) -> tuple[list[int], float, float, float]: ...
def change_in_mean(gains: Floats, terms: int, /) -> tuple[int, float, float, float]: ...
def squared_gains(actual: Floats, forecasts: Floats, benchmark: int, model: int, /) -> Floats: ...
def rolling_means(series: Floats, window: int, /) -> Floats: ...
def fluctuation_limit(share: float, two_sided: bool, job: Job, /) -> Floats: ...

class StepDown:
    def merge(self, other: StepDown, /) -> None: ...
    def maxima(self) -> Floats: ...
    def pvalues(self, statistics: Floats, /) -> Floats: ...

def spa(
    values: Floats,
    benchmark: Floats,
    sign: float,
    scheme: BlockScheme,
    studentize: str,
    threshold: float,
    steps_down: bool,
    job: Job,
    /,
) -> tuple[_ModelStatistics, Floats, StepDown | None]: ...
def step_m(
    values: Floats,
    benchmark: Floats,
    sign: float,
    scheme: BlockScheme,
    studentize: str,
    job: Job,
    /,
) -> tuple[_ModelStatistics, StepDown]: ...
def model_confidence_set(
    values: Floats,
    sign: float,
    scheme_or_cosines: BlockScheme | int,
    statistic: str,
    screen: bool,
    fewest_normals: bool,
    job: Job,
    /,
) -> tuple[Positions, Floats, Floats, float, Floats]: ...

class RecursiveOutcome:
    linearised: int
    statistics: Floats
    pvalues: Floats
    null_distribution: Floats
    block_length: int

class NestedOutcome:
    statistics: Floats
    pvalues: Floats
    null_distribution: Floats
    block_length: int
    var_lags: int
    eigenvalues: list[float]
    bandwidths: dict[str, float]

class CcsOutcome:
    linearised: int
    statistic: float
    rank: int
    bandwidth: float
    null_distribution: Floats
    block_length: int
    var_lags: int

class IcmOutcome:
    linearised: int
    statistic: float
    points: Positions
    moments: Floats
    null_distribution: Floats
    unit: float
    block_length: int
    var_lags: int

def nested_test(
    design: Design,
    rivals: list[list[tuple[int, float]]],
    statistic: str,
    method: str,
    hac: Hac,
    residual_hac: Hac | None,
    block_length: int,
    job: Job,
    /,
) -> NestedOutcome: ...
def nested_test_of_errors(
    benchmark: Floats,
    rival: Floats,
    statistic: str,
    hac: Hac,
    scheme: str,
    window: int,
    extras: int,
    job: Job,
    /,
) -> NestedOutcome: ...
def chao_corradi_swanson(
    design: Design, method: str, hac: Hac, block_length: int, job: Job, /
) -> CcsOutcome: ...
def icm(
    design: Design,
    terms: Sequence[int],
    grid: Floats,
    weight: str | Callable[[Floats], Floats],
    standardize: bool,
    density: Floats,
    functional: str,
    method: str,
    block_length: int,
    job: Job,
    /,
) -> IcmOutcome: ...
def bootstrap_coefficients(
    design: Design, block_length: int, job: Job, /
) -> tuple[Floats, int, int]: ...
def recursive_reality_check(
    design: Design, loss: Loss | Callable[[Floats, Floats], Floats], block_length: int, job: Job, /
) -> RecursiveOutcome: ...
