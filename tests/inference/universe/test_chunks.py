import os
import weakref

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import outsample as oos
from tests import samples

VALUES = samples.losses(150, 400, spread=0.5)
EDGES = [0, 1, 130, 135, 300, 400]
OPTIONS = {"block_length": 3, "n_resamples": 299, "rng": 5}
TESTS = [oos.spa, oos.reality_check, oos.step_m]


def chunked(wrap=lambda part: part, table=VALUES):
    parts = [table[:, a:b] for a, b in zip(EDGES, EDGES[1:], strict=False)]  # noqa: RUF007
    return oos.Losses.from_chunks(lambda key: wrap(parts[key]), range(len(parts)))


def assert_same(result, expected):
    assert_array_equal(result.null_distribution, expected.null_distribution)
    assert dict(result.pvalues) == dict(expected.pvalues) and result.details == expected.details


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    "benchmark", [0, 222, VALUES[:, 7] - 0.1], ids=["first", "later", "values"]
)
@pytest.mark.parametrize("workers", [1, 3])
def test_chunks_equal_one_table(test, benchmark, workers):
    assert_same(
        test(chunked(), benchmark, workers=workers, **OPTIONS),
        test(oos.Losses(VALUES), benchmark, **OPTIONS),
    )


def test_chunks_may_be_returns_or_frames_that_each_carry_the_benchmark():
    assert_same(
        oos.step_m(chunked(oos.Losses.from_returns), 0, **OPTIONS),
        oos.step_m(oos.Losses.from_returns(VALUES), 0, **OPTIONS),
    )
    frame = pd.DataFrame(VALUES, pd.date_range("2020", periods=150)).add_prefix("m")
    data = oos.Losses.from_chunks(
        lambda first: frame.iloc[::-1, [0, *range(first, first + 133)]], [1, 134, 267]
    )
    assert_same(oos.step_m(data, "m0", **OPTIONS), oos.step_m(oos.Losses(frame), "m0", **OPTIONS))


def test_chunks_take_a_threshold():
    options = OPTIONS | {"threshold": 0.3}
    assert_same(oos.spa(chunked(), 0, **options), oos.spa(oos.Losses(VALUES), 0, **options))


def sharpe_ratios(returns):
    return oos.Losses.from_returns(returns, measure="sharpe")


@pytest.mark.parametrize("by_values", [False, True])
def test_chunks_of_sharpe_ratios_equal_one_table(by_values):
    returns = VALUES - 2
    returns[:, 200] = 3 * returns[:, 0]
    benchmark = returns[:, 0] if by_values else 0
    result = oos.step_m(chunked(sharpe_ratios, returns), benchmark, **OPTIONS)
    whole = oos.step_m(sharpe_ratios(returns), benchmark, **OPTIONS)
    assert dict(result.pvalues) == dict(whole.pvalues) and result.pvalues[200] == 1
    assert result.notes == whole.notes and "identical" in result.notes[0]


def test_chunks_warn_of_too_little_evidence():
    with pytest.warns(oos.ValidityWarning, match="only 5 independent windows") as caught:
        result = oos.spa(oos.Losses.from_chunks(lambda _: VALUES, [0], horizon=30), 0, **OPTIONS)
    assert result.notes == (str(caught[0].message),)


def test_the_automatic_block_length_comes_from_the_first_chunk():
    data = oos.Losses.from_chunks(lambda first: VALUES[:, first : first + 200], [0, 200])
    alone = oos.spa(oos.Losses(VALUES[:, :200]), VALUES[:, 300], **samples.DRAWS)
    assert (
        oos.spa(data, 300, **samples.DRAWS).details["block_length"] == alone.details["block_length"]
    )


def test_a_chunk_is_dropped_once_it_is_done():
    loaded, alive = [], []

    def load(key):
        alive.append(sum(chunk() is not None for chunk in loaded))
        chunk = VALUES[:, key : key + 20].copy()
        loaded.append(weakref.ref(chunk))
        return chunk

    oos.spa(oos.Losses.from_chunks(load, range(0, 400, 20)), 0, workers=1, **OPTIONS)
    assert len(alive) == 21 and max(alive) == 0


@samples.each(
    {
        name: test
        for name, test in samples.LOSS_TESTS.items()
        if name not in ("spa", "reality_check", "step_m")
    }
)
def test_other_tests_refuse_chunks(test):
    with pytest.raises(TypeError, match="only spa, reality_check and step_m"):
        test(chunked(), 0, 1)


@pytest.mark.parametrize(
    ("load", "benchmark", "message"),
    [
        (lambda key: VALUES[key:], 0, "Chunk 1 has other dates"),
        (lambda key: {"a": VALUES[:, 0], "b": VALUES[:, 1]}, "a", "'b' twice"),
        (lambda key: {f"a{key}": VALUES[:, 0]}, "a", "no model named 'a'"),
        (lambda key: [oos.Losses, oos.Losses.from_returns][key](VALUES), 0, "mixes returns"),
        (lambda key: [oos.Losses.from_returns, sharpe_ratios][key](VALUES), 0, "Sharpe ratio"),
    ],
)
def test_chunks_that_do_not_fit_together_are_refused(load, benchmark, message):
    with pytest.raises(ValueError, match=message):
        oos.spa(oos.Losses.from_chunks(load, [0, 1]), benchmark, **OPTIONS)


@pytest.mark.processes
@pytest.mark.parametrize("stops_a_worker", [False, True])
def test_a_dask_cluster_gives_the_same_bits(cluster, tmp_path, stops_a_worker):
    np.save(tmp_path / "values.npy", VALUES)
    driver = os.getpid()

    def load(first):
        assert os.getpid() != driver
        if stops_a_worker and first == 200 and not (tmp_path / "stopped").exists():
            (tmp_path / "stopped").touch()
            os._exit(1)
        return np.load(tmp_path / "values.npy", mmap_mode="r")[:, first : first + 50]

    for test in TESTS[::-1]:
        cluster.wait_for_workers(2)
        with joblib.parallel_config(backend="dask"):
            result = test(oos.Losses.from_chunks(load, range(0, 400, 50)), 0, **OPTIONS)
        assert_same(result, test(oos.Losses(VALUES), 0, **OPTIONS))
    assert (tmp_path / "stopped").exists() == stops_a_worker
