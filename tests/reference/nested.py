"""The statistics for nested models, and samples from each bootstrap."""

import numpy as np
from scipy import optimize, signal

import outsample as oos
from tests.reference.draws import Stream
from tests.reference.regressions import bartlett, default_lags, fit, lstsq, terms


def extra_terms(small, large):
    return [term for term in terms(large) if term not in terms(small)]


def rows(setting, data, small, extras):
    """The benchmark's predictors followed by the extra ones, the response and the offset."""
    x, y, offset = setting.rows(data, small)
    return np.column_stack([x, setting.columns(data, extras, False)]), y, offset


def statistic(name, setting, x, y, k, scale="mse", scores=None):
    """The first k columns are the benchmark's; `scores` are the hybrid's mean scores by origin."""
    lags, origins = default_lags(setting.horizon), list(setting.origins(len(y)))
    residuals = y - x @ lstsq(x, y)
    variance = oos.long_run_variance(residuals) if scale == "hac" else np.mean(residuals**2)

    def coefficients(width, used, origin):
        tilt = None if scores is None else 2 * len(y[used]) * scores[origin][:width]
        return fit(x[used, :width], y[used], tilt=tilt)

    def gain(used, origin):
        small, large = (x[used, :w] @ coefficients(w, used, origin) for w in (k, x.shape[1]))
        return np.sum((large - small) ** 2)

    if name == "in-sample-f":
        return gain(slice(None), -1) / variance
    if name == "wald":
        z = x[:, k:] - x[:, :k] @ lstsq(x[:, :k], x[:, k:])
        kappa = np.trace(np.linalg.solve(z.T @ z / len(z), bartlett(z * residuals[:, None], lags)))
        rho = setting.first_rows / (setting.first_rows + len(origins))
        return (gain(slice(None), -1) - gain(origins[0][0], 0) + kappa * np.log(rho)) / variance
    e1, e2 = (
        setting.errors(
            x[:, :w], y, [coefficients(w, used, i) for i, (used, _) in enumerate(origins)]
        )
        for w in (k, x.shape[1])
    )
    series = e1**2 - e2**2 if name.startswith("mse") else e1 * (e1 - e2)
    if name.endswith("-t"):
        return series.mean() / np.sqrt(bartlett(series, lags).item() / len(series))
    return series.sum() / (variance if scale == "hac" else np.mean(e2**2))


def block_samples(method, setting, data, small, extras, length, resamples, seed):
    x, y, offset = rows(setting, data, small, extras)
    k, h, dates = x.shape[1] - len(extras), setting.horizon, setting.dates(data)
    beta = fit(x[:, :k], y)
    errors = y - x[:, :k] @ beta if method == "hybrid" else y - x @ lstsq(x, y)
    later = {name: np.roll(series, -h) for name, series in data.items()}
    later_x, _, later_offset = rows(setting, later, small, extras)
    for j, (column, lag) in enumerate(terms(small) + extras, small.intercept):
        later_x[:, j] = data[column][dates + h + 1 - lag]
    for drawn in oos.bootstrap_indices(
        len(y), block_length=length, bootstrap="moving", n_resamples=resamples, rng=seed
    ):
        new_x, new_offset = x[drawn], offset[drawn]
        if method == "hybrid":
            new_x = np.vstack([x[:h], later_x[drawn[:-h]]])
            new_offset = np.concatenate([offset[:h], later_offset[drawn[:-h]]])
        target, new_y = data["y"].copy(), np.empty(len(y))
        for t, date in enumerate(dates):
            for j, (column, lag) in enumerate(terms(small) + extras, small.intercept):
                if column == "y" and not setting.cumulative:
                    new_x[t, j] = target[date + 1 - lag]
            new_y[t] = new_x[t, :k] @ beta + errors[drawn[t]]
            target[date + h] = new_y[t] + (target[date] if small.offset == "y" else new_offset[t])
        yield new_x, new_y


def hybrid_scores(setting, x, y, k):
    return [x.T @ (y - x[:, :k] @ theta) / len(y) for theta in setting.path(x[:, :k], y)]


def kept_scores(setting, x, y, k, small, extras, length):
    """The share of each full-sample score that the hybrid's blocks keep, at every origin."""
    apart = [0] * small.intercept + [
        setting.horizon + (lag - 1) * (column == "y" and not setting.cumulative)
        for column, lag in terms(small) + extras
    ]
    scores = x.T @ (y - x[:, :k] @ fit(x[:, :k], y)) / len(y)
    return [scores * np.maximum(1 - np.array(apart) / length, 0)] * len(y)


def path_samples(setting, data, small, extras, length, resamples, seed):
    """Rebuilds every series in levels, and forecasts the target by iterating its equations."""
    dates, h = setting.dates(data), setting.horizon
    steps, own = np.arange(dates[0], len(data["y"]) - 1), terms(small)

    def predictors(series, wanted, at):
        columns = [series[name][at + 1 - lag] for name, lag in wanted]
        columns = [np.ones(np.shape(at))] * small.intercept + columns
        return np.reshape(columns, (len(columns), np.size(at))).T

    def offset(series, at):
        return series[small.offset][at] if small.offset else 0

    change = data["y"][steps + 1] - offset(data, steps)
    beta, everything = fit(predictors(data, own, steps), change), own + extras
    lags = [(lag, j) for j, (name, lag) in enumerate(own, small.intercept) if name == "y"]
    root = sum(beta[j] for _, j in lags) + (small.offset == "y")
    if small.intercept and lags and root < 1:
        rise, (lag, j) = min((1 + 3 * root) / len(steps), 1 - root), min(lags)
        beta[j] += rise
        beta[0] -= rise * data["y"][steps + 1 - lag].mean()
    shocks = change - predictors(data, everything, steps) @ lstsq(
        predictors(data, everything, steps), change
    )
    followers = {}
    for name in data.keys() - {"y"}:
        causes = np.column_stack([np.ones(len(steps)), data[name][steps], data["y"][steps], shocks])
        slopes = lstsq(causes, data[name][steps + 1])
        variance = np.mean((data[name][steps + 1] - causes @ slopes) ** 2)
        if abs(slopes[2]) < 3.34 * np.sqrt(variance * np.linalg.inv(causes.T @ causes)[2, 2]):
            slopes = np.insert(lstsq(causes[:, [0, 1, 3]], data[name][steps + 1]), 2, 0)
        slopes[1] = np.clip(slopes[1], -1, 1)
        followers[name] = slopes, data[name][steps + 1] - causes @ slopes

    def advance(series, i, shock):
        t = steps[i]
        series["y"][t + 1] = (predictors(series, own, t) @ beta).item() + offset(series, t) + shock
        for name, (slopes, rest) in followers.items():
            series[name][t + 1] = slopes @ [1, series[name][t], series["y"][t], shock] + rest[i]

    for b in range(resamples):
        stream, series = Stream(seed, b), {name: values.copy() for name, values in data.items()}
        cut = length - 1 - stream.below(length)
        blocks = (np.arange(len(steps)) + cut) // length
        signs = np.array([2 * stream.below(2) - 1 for _ in range(blocks[-1] + 1)])
        for i, shock in enumerate(shocks * signs[blocks]):
            advance(series, i, shock)
        errors = []
        for i, date in enumerate(dates):
            expected = {name: values.copy() for name, values in series.items()}
            for ahead in range(h):
                advance(expected, i + ahead, 0.0)
            missed = (series["y"] - expected["y"])[date + 1 : date + h + 1]
            errors.append(missed.sum() if setting.cumulative else missed[-1])
        yield predictors(series, everything, dates), np.array(errors)


def fixed_regressor_samples(setting, x, y, k, resamples, seed):
    residuals, theta = y - x @ lstsq(x, y), np.zeros(setting.horizon - 1)
    if len(theta):
        tight = dict.fromkeys(["xtol", "ftol", "gtol"], 1e-15)
        theta = optimize.least_squares(
            lambda t: signal.lfilter([1], [1, *t], residuals), theta, **tight
        ).x
    innovations = signal.lfilter([1], [1, *theta], residuals)
    for b in range(resamples):
        shocks = innovations * Stream(seed, b).normals(len(y))
        yield x, x[:, :k] @ fit(x[:, :k], y) + signal.lfilter([1, *theta], [1], shocks)


def kilian_lags(table):
    n, variables = table.shape
    most = min(max(n // (4 * variables), 1), 12)

    def criterion(lags):
        x = np.column_stack(
            [np.ones(n - most), *(table[most - j : n - j] for j in range(1, lags + 1))]
        )
        errors = table[most:, 1:] - x @ lstsq(x, table[most:, 1:])
        penalty = lags * variables * (variables - 1) * np.log(n - most) / (n - most)
        return np.linalg.slogdet(errors.T @ errors)[1] + penalty

    return min(range(1, most + 1), key=criterion)


def kilian_data(data, small, resamples, seed):
    """New data sets; `data` has the target first and only the variables in use."""
    names, table = list(data), np.column_stack(list(data.values()))
    n, lags = len(table), kilian_lags(table)
    depth = max([lags, *(lag for _, lag in terms(small))])

    def own(past, t):
        return [1.0] * small.intercept + [past[t - lag, names.index(c)] for c, lag in terms(small)]

    def everything(past, t):
        return [1.0, *past[t - lags : t][::-1].ravel()]

    def offset(past, t):
        return past[t - 1, names.index(small.offset)] if small.offset else 0.0

    x1, x2, offsets = (
        np.array([f(table, t) for t in range(depth, n)]) for f in (own, everything, offset)
    )
    beta, others = fit(x1, table[depth:, 0] - offsets), lstsq(x2, table[depth:, 1:])
    shocks = table[depth:] - np.column_stack([x1 @ beta + offsets, x2 @ others])
    shocks -= shocks.mean(axis=0)
    for b in range(resamples):
        stream, path = Stream(seed, b), np.empty((depth + 100 + n, len(names)))
        path[:depth] = table[stream.below(n - depth + 1) :][:depth]
        for t in range(depth, len(path)):
            mean = [np.dot(own(path, t), beta) + offset(path, t), *(everything(path, t) @ others)]
            path[t] = mean + shocks[stream.below(len(shocks))]
        yield dict(zip(names, path[-n:].T, strict=True))
