"""The default's cross-validation and its verdict, on records whose truth is known."""

import pickle
import warnings
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ptcc_lib as ptcc
from benchmarks import scenarios, verdicts
from benchmarks.river_models import simulate_river
from ptcc_lib import datasets
from ptcc_lib.graphs import score
from ptcc_lib.network._holdout import Halves, Scores, _strongest_trees, _trial
from ptcc_lib.network._views import ORDINARY_ALONE
from ptcc_lib.network.default import _answer
from ptcc_lib.network.sample import Sample, Settings
from ptcc_lib.tails import graph_model, unit_diagonal

CHAIN = [(i, i + 1) for i in range(7)]


def chain(n, seed=0):
    return graph_model(CHAIN, seed=seed).sample(n, seed=seed)


def test_storms_have_a_network_of_their_own_which_ordinary_rows_miss(rng):
    data, truth = scenarios.storms(1000, rng)
    network = ptcc.learn_network(data)
    verdict = network.verdict
    assert verdict.answer == "extremes" and verdict.ordinary_weight == 0
    assert verdict.extremes_score > verdict.ordinary_score + 2 * verdict.error
    assert network.edges.equals(ptcc.learn_network(data, quantile=0.9).edges)
    assert score(ptcc.learn_network(data, method="ordinary").edges, truth).f1 < 0.3
    assert repr(network).startswith(f"{verdict}\n") and "30 of 30" in verdict.sentence


@pytest.mark.parametrize("shared", [0, 5])
def test_near_copies_do_not_hide_the_network_of_storms(rng, shared):
    tables = [verdicts.twinned_storms(2000, rng, shared)[0] for _ in range(3)]
    answers = [ptcc.learn_network(table).verdict.answer for table in tables]
    assert answers == ["extremes"] * 3


def test_the_gain_is_the_difference_in_the_one_link_that_differs():
    """The judge's 1–2 has r = 0.6 and its 0–2 has r = 0.5. Node 3 is a near-copy of node 0."""
    judge = np.array([[1, 0.8, 0.5, 0.99], [0.8, 1, 0.6, 0], [0.5, 0.6, 1, 0], [0.99, 0, 0, 1]])
    other = judge.copy()
    other[0, 2] = other[2, 0] = 0.7
    ordinary, extremes, differing = _trial(np.array([other, judge]), judge)
    scores = Scores(np.full((1, 1, 4), ordinary), np.array([[extremes]]), np.array([[differing]]))
    assert scores.gains.item() == pytest.approx(np.log(0.75 / 0.64))


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
@pytest.mark.parametrize("law", [verdicts.gaussian_factor, verdicts.dry_factor])
def test_one_common_factor_is_seldom_taken_for_a_network_of_extremes(rng, law):
    answers = [ptcc.learn_network(law(1500, rng)[0]).verdict.answer for _ in range(30)]
    assert answers.count("extremes") <= 1


@pytest.mark.parametrize(
    ("gains", "answer", "words"),
    [
        ([0.0] * 30, "ordinary", "agree on the strongest links"),
        ([0.01] * 28 + [-0.01] * 2, "ordinary", "28 of 30 trials, but only by a little"),
        ([0.3] * 28 + [-0.1] * 2, "extremes", "better in 28 of 30"),
        ([0.3] * 18 + [-0.1] * 12, "too few", "The trials are split"),
        ([0.01] * 10 + [-0.1] * 20, "ordinary", "Ordinary rows do as well"),
    ],
)
def test_the_sentence_fits_the_evidence(gains, answer, words):
    gains = np.reshape(gains, (15, 2))
    scores = Scores(np.ones((15, 2, 4)), extremes=1 + gains / 4, differing=(gains != 0) / 4)
    given, sentence = _answer(scores, n_events=200, any_linked=True)
    assert given == answer and words in sentence and "too few" not in sentence


def test_an_answer_for_ordinary_rows_says_when_the_network_does_not_take_them():
    plenty, scarce = ptcc.learn_network(chain(20_000)), ptcc.learn_network(chain(400))
    assert plenty.verdict.answer == scarce.verdict.answer == "ordinary"
    assert plenty.verdict.ordinary_weight == 0 and scarce.verdict.ordinary_weight > 0.5
    assert "still rests mainly on the more extreme rows" in plenty.verdict.sentence
    assert "still rests" not in scarce.verdict.sentence


def test_the_halves_agree_on_a_link_whichever_way_their_trees_run_along_it(rng):
    """The chain 0–1–2–3–4 becomes 0–4–3–2–1, which keeps three of its four links."""
    steps = rng.normal(size=(6000, 5)).cumsum(axis=1)
    steps[3000:, 1:] = steps[3000:, :0:-1].copy()
    halves = [pd.DataFrame(half).rank() for half in np.split(steps, 2)]
    with warnings.catch_warnings(action="ignore", category=ptcc.DataWarning):
        verdict = ptcc.learn_network(pd.concat(halves, ignore_index=True)).verdict
    assert verdict.agreement == 0.75


def test_the_example_has_the_same_links_either_way_and_no_slight_weight_is_shown():
    network = ptcc.learn_network(ptcc.read_table(datasets.example_path()))
    assert network.verdict.ordinary_weight < 0.1 and "were the same in" in network.verdict.sentence
    (rows,) = (note for note in network.notes if note.kind == "borrowed")
    assert rows.endswith("on the most extreme 10% of rows.") and "partly" not in repr(network)
    assert "The two sets were the same in" in network.to_html()


def test_the_threshold_is_lowered_without_taking_ordinary_rows(rng):
    """Storms come on four days in ten, and calm days have a strong chain of their own."""
    edges = [(i, i + 1) for i in range(29)]
    storms = graph_model(edges, seed=rng).sample(400, seed=rng).rank(pct=True).to_numpy()
    calm = graph_model(edges, ridge=0.01, seed=rng).sample(400, seed=rng).rank(pct=True)
    is_stormy = rng.random((400, 1)) < 0.4
    data = np.where(is_stormy, 1 + storms, calm.to_numpy()[:, rng.permutation(30)])
    sample = Sample(ptcc.to_frechet(data), pd.RangeIndex(30), Settings())
    blend = Halves(sample).scores().blend(scarce=True)
    assert blend.wide > 0.4 and blend.ordinary == 0


def test_scarce_extremes_borrow_from_rows_with_the_same_graph_and_say_so(rng):
    model = graph_model([(i, i + 1) for i in range(29)], seed=rng)
    data, truth = model.sample(250, seed=rng), model.edges
    network, alone = ptcc.learn_network(data), ptcc.learn_network(data, quantile=0.9)
    assert network.verdict.answer == "ordinary" and network.verdict.ordinary_weight > 0.5
    assert score(network.edges, truth).f1 > score(alone.edges, truth).f1
    assert "ordinary partial correlation" in repr(network) and alone.verdict is None
    pd.testing.assert_frame_equal(network.tpdm.matrix, alone.tpdm.matrix)


def test_plenty_of_extremes_need_nothing_more():
    verdict = ptcc.learn_network(chain(20_000)).verdict
    assert (verdict.answer, verdict.ordinary_weight, verdict.agreement) == ("ordinary", 0, 1)


def test_links_of_ordinary_rows_are_not_lent_to_independent_extremes(rng):
    calm = rng.normal(size=(3000, 6)).cumsum(axis=1) / np.sqrt(np.arange(1, 7))
    data = np.where(rng.random(calm.shape) < 0.12, 5 + rng.pareto(2, calm.shape), calm)
    network = ptcc.learn_network(data)
    assert network.edges.empty and "no network of their own" in network.verdict.sentence
    assert len(ptcc.learn_network(data, method="ordinary").edges) >= 5


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
@pytest.mark.parametrize("n, share", [(47, 1), (150, 1), (400, 0.04)])
def test_independent_columns_get_no_network_however_short_or_dry(rng, n, share):
    tables = rng.exponential(size=(10, n, 12)) * (rng.random((10, n, 12)) < share)
    networks = [ptcc.learn_network(table) for table in tables]
    assert sum(len(network.edges) for network in networks) <= 1
    assert all(network.verdict.answer != "extremes" for network in networks)


def test_a_short_table_gets_the_ordinary_network_and_a_doubt():
    data = chain(47)
    with pytest.warns(ptcc.DataWarning, match="network of ordinary rows"):
        network = ptcc.learn_network(data, n_boot=5)
    assert (network.verdict.answer, network.verdict.ordinary_weight) == ("too few", 1)
    assert score(network.edges, CHAIN).f1 > 0.7 and network.tpdm.n_exceedances < 10
    assert "too few extremes" in repr(network) and "<svg" in network.to_html()
    for refused in ({"data": data, "quantile": 0.9}, {"data": data[:9]}):
        with pytest.raises(ValueError, match="Too few rows"):
            ptcc.learn_network(**refused)


def test_halves_with_different_graphs_do_not_agree():
    later = chain(2000, seed=1)[[0, 2, 4, 6, 1, 3, 5, 7]].to_numpy()
    assert ptcc.learn_network(np.vstack([chain(2000), later])).verdict.agreement == 0


def test_the_order_of_dated_rows_and_of_columns_plays_no_part():
    data = scenarios.dated(chain(400))
    network = ptcc.learn_network(data)
    assert network.verdict.ordinary_weight > 0
    assert ptcc.learn_network(data.sample(frac=1, random_state=0)).verdict == network.verdict
    mirrored = ptcc.learn_network(data.iloc[::-1, ::-1])
    assert mirrored.verdict.ordinary_weight == network.verdict.ordinary_weight
    assert mirrored.edges["strength"].tolist() == pytest.approx(network.edges["strength"], abs=1e-4)


def test_a_count_of_edges_and_the_bootstrap_borrow_too(rng):
    data, truth = scenarios.on_graph("tree", 200, rng)
    assert score(ptcc.learn_network(data, n_edges=19).edges, truth).f1 > 0.85
    borrowing, alone = (ptcc.learn_network(data, quantile=q, n_boot=10) for q in (None, 0.9))
    assert borrowing.edges["frequency"].mean() > alone.edges["frequency"].mean()


def test_ordinary_strengths_are_partial_correlations_of_normal_scores(rng):
    covariance = np.array([[1, 0, 1], [0, 1, 1], [1, 1, 3]])
    data = np.exp(rng.multivariate_normal(np.zeros(3), covariance, 20_000))
    partial = -unit_diagonal(np.linalg.inv(covariance))
    edges = ptcc.learn_network(data, method="ordinary").edges
    assert len(edges) == 3
    assert edges["strength"].tolist() == pytest.approx(
        partial[edges.source, edges.target], abs=0.02
    )


def test_block_sums_give_the_correlation_of_a_half():
    data = chain(1600)
    sample = Sample(ptcc.to_frechet(data.to_numpy()), data.columns, Settings())
    scores = stats.norm.ppf(data.rank() / 1601)
    whole = replace(sample, blend=ORDINARY_ALONE).correlation
    assert whole == pytest.approx(np.corrcoef(scores.T))
    half = Halves(sample)._parts(np.arange(16) < 8)[2]
    assert half == pytest.approx(unit_diagonal(scores[:800].T @ scores[:800]), abs=1e-6)


def test_the_stacked_trees_are_those_of_networkx(rng):
    matrices = rng.random((3, 12, 12))
    matrices += matrices.swapaxes(1, 2)
    for matrix, parents in zip(matrices, _strongest_trees(matrices), strict=True):
        expected = nx.maximum_spanning_tree(nx.from_numpy_array(matrix)).edges
        assert score(list(enumerate(parents))[1:], expected).exact


def test_a_verdict_survives_pickling_and_an_older_network_has_none():
    network = ptcc.learn_network(chain(400))
    copy = pickle.loads(pickle.dumps(network))
    assert copy.verdict == network.verdict
    del vars(copy)["verdict"]
    assert copy.verdict is None and repr(copy).startswith("Extremal network")


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
def test_the_seine_needs_its_tail_and_the_gusts_do_not(local):
    seine, gusts = local(datasets.load_seine), local(datasets.load_gusts)
    river, wind = ptcc.learn_network(seine.flows), ptcc.learn_network(gusts.values)
    assert river.verdict.answer == "extremes" and score(river.edges, seine.flow_edges).f1 >= 0.65
    assert wind.verdict.answer == "ordinary" and gusts.plausible_share(wind.edges) > 0.8


def test_a_month_of_noisy_quarter_hours_is_too_brief_for_an_answer(rng):
    levels = simulate_river(4, 31, seed=1).flows.resample("15min").interpolate() ** 0.4
    with pytest.warns(ptcc.DataWarning):
        network = ptcc.learn_network(levels * rng.lognormal(0, 0.01, levels.shape))
    assert network.verdict.answer == "too few"
    assert "runs" not in [note.kind for note in network.notes]


def test_the_default_links_no_independent_columns_where_a_5_percent_test_would(rng):
    tables = rng.standard_t(3, (100, 2000, 6))
    assert sum(len(ptcc.learn_network(table).edges) for table in tables) <= 1


@pytest.mark.parametrize("n", [120, 250, 1200])
@pytest.mark.parametrize("size", [2, 3, 5])
def test_a_few_plainly_dependent_variables_get_their_chain_at_any_length(rng, size, n):
    distance = np.abs(np.subtract.outer(range(size), range(size)))
    tables = rng.multivariate_normal(np.zeros(size), 0.5**distance, (5, n))
    found = [score(ptcc.learn_network(table).edges, CHAIN[: size - 1]).f1 for table in tables]
    assert np.mean(found) > 0.75


def test_variables_that_share_one_factor_stay_in_one_piece(rng):
    network = ptcc.learn_network(rng.normal(size=(150, 8)) + rng.normal(size=(150, 1)))
    graph = nx.from_pandas_edgelist(network.edges)
    assert len(graph) == 8 and nx.is_connected(graph)
