import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from ptcc_lib import DataWarning, partial_tail_correlation
from ptcc_lib.change import compare_networks
from ptcc_lib.cli import main
from ptcc_lib.graphs.scores import as_pairs
from ptcc_lib.tails import graph_model

CHAIN = graph_model([("a", "b"), ("b", "c"), ("c", "d")], seed=0)
FORK = graph_model([("a", "b"), ("b", "c"), ("b", "d")], seed=0)
MOVED = {("b", "d"), ("c", "d")}


def dated(frame, start="2000"):
    return frame.set_axis(pd.date_range(start, periods=len(frame), name="date"))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def change():
    return compare_networks(CHAIN.sample(4000, seed=0), FORK.sample(3000, seed=1))


def test_a_moved_edge_is_named_with_intervals_near_the_truth(change):
    assert change.pvalue < 0.01
    assert set(as_pairs(change.pairs.query("changed"))) == MOVED
    before, after = (partial_tail_correlation(m.tpdm, normalize=True) for m in (CHAIN, FORK))
    true = (after - before).stack()[as_pairs(change.pairs)].to_numpy()
    assert np.abs(change.pairs["difference"] - true).max() < 0.15
    excludes_zero = change.pairs["low"] * change.pairs["high"] > 0
    assert (excludes_zero == (change.pairs["pvalue"] < 0.05)).all()
    assert "in 2 of 6 pairs" in repr(change)


def test_margins_column_order_and_the_sign_of_the_tail_change_nothing(change):
    second = np.log(FORK.sample(3000, seed=1)) * [1, 10, 100, 1000] - 5
    other = compare_networks(-CHAIN.sample(4000, seed=0), -second[list("dcba")], tail="lower")
    assert other.pvalue == change.pvalue
    pd.testing.assert_frame_equal(other.pairs, change.pairs)


@pytest.mark.parametrize("repeats", [1, 8])
def test_unequal_sizes_and_runs_in_one_record_are_no_change(rng, repeats):
    pvalues = []
    for _ in range(20):
        first = CHAIN.sample(1600 // repeats, seed=rng).to_numpy().repeat(repeats, axis=0)
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            result = compare_networks(first, CHAIN.sample(5000, seed=rng), n_permutations=99)
        pvalues.append(result.pvalue)
    assert np.sum(np.array(pvalues) <= 0.05) <= 3 and 0.3 < np.mean(pvalues) < 0.75


def test_seasons_in_one_record_are_no_change(rng):
    first, second = dated(CHAIN.sample(3000, seed=rng)), dated(CHAIN.sample(3000, seed=rng), "2010")
    second = second.mul(np.exp(np.sin(2 * np.pi * second.index.day_of_year / 365)), axis=0)
    assert compare_networks(first, second, seasons="keep").pvalue < 0.05
    assert compare_networks(first, second).pvalue > 0.05


def test_small_samples_say_so_even_without_an_inverse(rng):
    with pytest.warns(DataWarning, match="too small"):
        result = compare_networks(rng.random((60, 15)), rng.random((600, 15)))
    assert result.detectable == 1 and 0 < result.pvalue <= 1
    assert result.pairs["first"].isna().all() and not result.pairs["changed"].any()


def test_gaps_and_unshared_columns_are_reported(rng):
    first, second = CHAIN.sample(3000, seed=rng), FORK.sample(3000, seed=rng)
    first = first.mask(rng.random(first.shape) < 0.1).assign(e=rng.random(3000))
    with pytest.warns(DataWarning, match="Left out column 'e'"):
        assert set(as_pairs(compare_networks(first, second).pairs.query("changed"))) == MOVED


def test_columns_that_never_overlap_leave_the_other_pairs_comparable(rng):
    first, second = (m.sample(4000, seed=rng).assign(e=rng.random(4000)) for m in (CHAIN, FORK))
    first.loc[:2400, "e"] = first.loc[2400:, "a"] = np.nan
    with pytest.warns(DataWarning, match="Gaps keep 1 of the 10 pairs"):
        result = compare_networks(first, second)
    assert set(as_pairs(result.pairs.query("changed"))) == MOVED
    assert result.pairs["pvalue"].isna().equals(result.pairs["target"].eq("e").rename("pvalue"))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x: x.add_prefix("x"), "share too few columns"),
        (lambda x: x.to_numpy()[:, :3], "4 and 3 columns"),
        (lambda x: x.assign(a=1.0), "Second record: Found constant"),
        (lambda x: x[:0], "Second record: It holds no values"),
        (lambda x: x[:10], "Second record: Too few rows"),
    ],
)
def test_records_that_cannot_be_compared(spoil, cause):
    x = CHAIN.sample(300, seed=0)
    with pytest.raises(ValueError, match=cause):
        compare_networks(x, spoil(x))


def test_the_figure_counts_the_changes_on_one_layout(change):
    figure = change.plot(titles=("$1", "$2"))
    figure.canvas.draw()
    *panels, key = figure.axes
    assert [text.get_text()[-3:] for text in key.get_legend().texts] == ["(1)", "(1)", "(0)", "(0)"]
    places = [[text.get_position() for text in ax.texts] for ax in panels]
    assert places[0] == places[1] == places[2]
    plt.close(figure)


def run(*words):
    return main(["compare", *map(str, words)])


def test_the_command_takes_two_files_or_one_and_a_date(tmp_path, capsys):
    record = dated(pd.concat([CHAIN.sample(3653, seed=0), FORK.sample(3000, seed=1)]))
    for name, part in (("all", record), ("old", record[:"2009"]), ("new", record["2010":])):
        part.to_csv(tmp_path / f"{name}.csv")
    run(tmp_path / "old.csv", tmp_path / "new.csv")
    table = capsys.readouterr().out.split("\n- ")[0]
    run(tmp_path / "all.csv", "--split", "2010-01-01", "--out", tmp_path / "out")
    assert capsys.readouterr().out.startswith(table)
    assert set(as_pairs(pd.read_csv(tmp_path / "out/pairs.csv").query("changed"))) == MOVED
    assert (tmp_path / "out/comparison.png").read_bytes().startswith(b"\x89PNG")
    for date, cause in (("01/02/1990", "1990-01-02 leaves one side"), ("soon", "year first")):
        assert run(tmp_path / "all.csv", "--split", date) == 1
        assert cause in capsys.readouterr().err
    run(tmp_path / "all.csv", "--split", "01/01/2010")
    shown = capsys.readouterr().out
    assert table.partition("\n")[2] in shown and "was read as 1 January 2010" in shown
    with pytest.raises(SystemExit):
        run(tmp_path / "all.csv", "2010-01-01")
    assert "--split 2010-01-01" in capsys.readouterr().err
