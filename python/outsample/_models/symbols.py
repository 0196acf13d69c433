"""Stand-ins for numbers, which record what arithmetic and NumPy's functions do to them."""

from __future__ import annotations

import dis
import inspect
import itertools
import math
import numbers
from collections.abc import Callable
from types import FrameType
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_LARGEST_UNROLLED_POWER = 16
_OF_VARIANCE = ("ddof", "keepdims")
# Operations that may reduce over several axes, with their values for no numbers at all.
_IDENTITIES = {"add": 0.0, "multiply": 1.0, "maximum": None, "minimum": None}


class UntraceableError(Exception):
    """Its text says what the function did that cannot be recorded."""


class Symbol(NDArrayOperatorsMixin):
    """One number, as an operation of the core on other symbols."""

    ndim, shape = 0, ()

    def __init__(self, operation: str, *operands: Any, value: float = 0.0) -> None:
        self.operation, self.value = operation, value
        self.operands: tuple[Symbol, ...] = tuple(map(as_symbol, operands))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        # In a loss one symbol stands for every date, so a sum or a mean must not pass for nothing.
        if function not in _FUNCTIONS:
            raise UntraceableError(f"it uses np.{function.__name__}")
        return _apply_function(function, args, options)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        # NumPy applies np.tanh to a plain array of objects by calling their tanh.
        if name in _RULES:
            return lambda *args, **options: getattr(np, name)(self, *args, **options)
        if name.startswith("_") or name == "dtype" or not callable(getattr(np, name, None)):
            raise AttributeError(name)
        raise UntraceableError(f"it uses {name}")

    def __repr__(self) -> str:
        return "a symbol"

    def astype(self, kind: Any, *, copy: bool = True) -> Symbol:
        if np.dtype(kind).kind != "f" and self.operation not in ("greater", "equal"):
            raise UntraceableError(f"it uses astype({np.dtype(kind)})")
        return self

    def __bool__(self) -> NoReturn:
        raise UntraceableError(
            "it branches on a value, as `if`, `and`, `or`, max and min do (np.where, np.maximum "
            "and np.minimum do not)"
        )

    def __float__(self) -> NoReturn:
        frame = inspect.currentframe()
        culprit = _math_function(frame.f_back) if frame and frame.f_back else ""
        raise UntraceableError(
            f"it uses {culprit}, which takes only plain numbers"
            if culprit
            else "it asks for a plain number, as float(), int() and scipy.stats do"
        )

    __int__ = __index__ = __round__ = __float__


class Symbols(np.ndarray[Any, Any]):
    """An array of symbols, which can be sliced, summed and multiplied like any other."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in _FUNCTIONS:
            return _apply_function(function, args, options)
        try:
            return _wrapped(super().__array_function__(function, (np.ndarray,), args, options))
        except (UntraceableError, TypeError):
            raise UntraceableError(f"it uses np.{function.__name__}") from None

    def astype(self, dtype: Any, *args: Any, **options: Any) -> Any:
        return _wrapped(_elementwise(lambda value: value.astype(dtype), 1)(np.asarray(self)))

    def var(self, axis: Any = None, *args: Any, **options: Any) -> Any:
        if args or any(options.get(name) is not None for name in options.keys() - _OF_VARIANCE):
            raise UntraceableError("it passes more than axis, ddof and keepdims to var or std")
        total = self.sum(axis, keepdims=True)
        count = self.size // total.size
        squares = ((self - total / count) ** 2).sum(axis, keepdims=options.get("keepdims", False))
        return squares / (count - options.get("ddof", 0))

    def std(self, *args: Any, **options: Any) -> Any:
        return np.sqrt(self.var(*args, **options))


def as_symbol(value: Any) -> Symbol:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, Symbol):
        return value
    if isinstance(value, numbers.Real | np.bool_):
        return Symbol("constant", value=float(value))
    shape = f" of shape {value.shape}" if isinstance(value, np.ndarray) else ""
    kind = "an array" if shape else f"a {type(value).__name__}"
    raise UntraceableError(f"it gives {kind}{shape} where one number is needed")


def _math_function(frame: FrameType) -> str:
    """Name a function of the math module in some code. Such a call leaves no frame of its own."""
    names = [step.argval for step in dis.get_instructions(frame.f_code) if "LOAD" in step.opname]
    scope = frame.f_globals | dict(frame.f_locals)
    for name, attribute in itertools.pairwise([*names, None]):
        found = scope.get(name) if isinstance(name, str) else None
        if found is math and callable(getattr(math, str(attribute), None)):
            return f"math.{attribute}"
        if inspect.isbuiltin(found) and found.__module__ == "math":
            return f"math.{found.__name__}"
    return ""


def _wrapped(result: Any) -> Any:
    is_objects = isinstance(result, np.ndarray) and result.dtype == object
    return result.view(Symbols) if is_objects else result


def _elementwise(rule: Callable[..., Any], count: int, name: str = "") -> Any:
    options: dict[str, Any] = {"identity": _IDENTITIES[name]} if name in _IDENTITIES else {}
    return np.frompyfunc(lambda *values: rule(*map(as_symbol, values)), count, 1, **options)


def _apply_ufunc(ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    name, (out,) = ufunc.__name__, options.pop("out", (None,))
    if name not in _RULES and name != "matmul":
        raise UntraceableError(f"it uses {name}")
    if method == "__call__" and options:
        raise UntraceableError(f"it passes {next(iter(options))}= to {name}")
    if method != "__call__" and isinstance(inputs[0], Symbol):
        raise UntraceableError(f"it uses {name}.{method}")
    if method == "__call__" and all(isinstance(value, Symbol | float | int) for value in inputs):
        result = _RULES[name](*map(as_symbol, inputs))
    else:
        plain = ufunc if name == "matmul" else _elementwise(_RULES[name], ufunc.nin, name)
        operands = (np.asarray(value, dtype=object) for value in inputs)
        result = _wrapped(getattr(plain, method)(*operands, **options))
    # After `total += term` the name is bound to the result, so only a live array needs filling.
    if isinstance(out, Symbols):
        out[...] = result
    return result


def _apply_function(function: Any, args: Any, options: dict[str, Any]) -> Any:
    if function is np.clip:
        bounds: list[Any] = [options.get(f"a_{end}", options.get(end)) for end in ("min", "max")]
        value, low, high = list(args) + bounds[len(args) - 1 :]
        value = value if low is None else np.maximum(value, low)
        return value if high is None else np.minimum(value, high)
    operands = (np.asarray(value, dtype=object) for value in args)
    return _wrapped(_elementwise(_FUNCTIONS[function], len(args))(*operands))


def _core(operation: str) -> Callable[..., Symbol]:
    return lambda *operands: Symbol(operation, *operands)


_select = _core("select")


def _power(base: Any, exponent: Symbol) -> Any:
    count = exponent.value
    if exponent.operation != "constant" or abs(count) > _LARGEST_UNROLLED_POWER or count % 0.5:
        return Symbol("power", base, exponent)
    if count % 1:
        return np.sqrt(base) if count == 0.5 else Symbol("power", base, exponent)
    product: Any = as_symbol(1)
    for _ in range(int(abs(count))):
        product = product * base
    return product if count >= 0 else 1 / product


def _log_of_sum(a: Any, b: Any) -> Any:
    larger, smaller = _select(a > b, a, b), _select(a > b, b, a)
    return larger + np.log1p(np.exp(smaller - larger))


def _huber(delta: Any, error: Any) -> Any:
    return _select(abs(error) > delta, delta * (abs(error) - delta / 2), error * error / 2)


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _select,
    np.clip: np.clip,
    np.zeros_like: lambda a: as_symbol(0),
    np.ones_like: lambda a: as_symbol(1),
}

# By the names of NumPy's and scipy.special's ufuncs.
_RULES: dict[str, Callable[..., Any]] = {
    **{name: _core(name) for name in ("add", "subtract", "multiply", "divide", "greater", "equal")},
    **{name: _core(name) for name in ("exp", "expm1", "log", "log1p", "sqrt", "tanh", "erfc")},
    **{name: _core(name) for name in ("sin", "cos", "arctan")},
    **dict.fromkeys(("power", "float_power"), _power),
    **dict.fromkeys(("absolute", "fabs"), _core("abs")),
    **dict.fromkeys(("maximum", "fmax"), lambda a, b: _select(b > a, b, a)),
    **dict.fromkeys(("minimum", "fmin"), lambda a, b: _select(b < a, b, a)),
    **dict.fromkeys(("logical_and", "bitwise_and"), lambda a, b: _select(a, b != 0, 0)),
    **dict.fromkeys(("logical_or", "bitwise_or"), lambda a, b: _select(a, 1, b != 0)),
    **dict.fromkeys(("logical_not", "invert"), lambda a: a == 0),
    **dict.fromkeys(("positive", "conjugate"), lambda a: a),
    "clip": lambda a, low, high: np.minimum(np.maximum(a, low), high),
    "less": lambda a, b: b > a,
    "greater_equal": lambda a, b: (b > a) == 0,
    "less_equal": lambda a, b: (a > b) == 0,
    "not_equal": lambda a, b: (a == b) == 0,
    "negative": lambda a: -1 * a,
    "sign": lambda a: (a > 0) - (a < 0),
    "heaviside": lambda a, b: _select(a == 0, b, a > 0),
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "cbrt": lambda a: np.sign(a) * abs(a) ** (1 / 3),
    "hypot": lambda a, b: np.sqrt(a * a + b * b),
    "exp2": lambda a: np.exp(math.log(2) * a),
    "log2": lambda a: np.log(a) / math.log(2),
    "log10": lambda a: np.log(a) / math.log(10),
    "logaddexp": _log_of_sum,
    "tan": lambda a: np.sin(a) / np.cos(a),
    "arcsin": lambda a: 2 * np.arctan(a / (1 + np.sqrt(1 - a * a))),
    "arccos": lambda a: math.pi / 2 - np.arcsin(a),
    "sinh": lambda a: (np.expm1(a) - np.expm1(-a)) / 2,
    "cosh": lambda a: (np.exp(a) + np.exp(-a)) / 2,
    "arcsinh": lambda a: _select(a < 0, -1, 1) * np.log1p(abs(a) + a * a / (1 + np.hypot(a, 1))),
    "arctanh": lambda a: (np.log1p(a) - np.log1p(-a)) / 2,
    "expit": _core("logistic"),
    "logit": lambda a: np.log(a / (1 - a)),
    "log_expit": lambda a: -np.logaddexp(0, -a),
    "erf": lambda a: 1 - Symbol("erfc", a),
    "ndtr": lambda a: Symbol("erfc", -math.sqrt(0.5) * a) / 2,
    "xlogy": lambda a, b: _select(a, a * np.log(b), 0),
    "xlog1py": lambda a, b: _select(a, a * np.log1p(b), 0),
    "huber": _huber,
    "pseudo_huber": lambda delta, a: a * a / (1 + np.hypot(a / delta, 1)),
}
