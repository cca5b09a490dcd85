import networkx as nx
import numpy as np
import pandas as pd
import pytest

from benchmarks.river_models import simulate_river
from ptcc_lib import DataWarning
from ptcc_lib.flow import _costs, learn_flow_tree
from ptcc_lib.flow._baselines import causal_tail_cost, qtree_cost
from ptcc_lib.flow._forest import cheapest_forest
from ptcc_lib.graphs import score

FORK = {("west", "town"), ("east", "town"), ("town", "mouth")}


def fork(n_rows=1000, seed=0):
    west, east, *rain = np.random.default_rng(seed).pareto(2, (4, n_rows))
    town = west + east + 0.3 * rain[0]
    return pd.DataFrame({"town": town, "west": west, "mouth": town + 0.5 * rain[1], "east": east})


def arrows(network):
    return set(network.to_networkx().edges)


def f1(flows, truth, **options):
    return score(learn_flow_tree(flows, **options).edges, truth, directed=True).f1


@pytest.mark.parametrize("seed", range(20))
def test_the_forest_is_as_cheap_as_networkx_finds(seed):
    rng = np.random.default_rng(seed)
    cost = rng.normal(size=(9, 9))
    cost = (cost + cost.T + 0.5 * rng.normal(size=(9, 9))).round(seed % 3)  # Cycles and ties.
    cost[rng.random((9, 9)) < seed / 22] = np.inf
    upstream = nx.DiGraph()
    upstream.add_weighted_edges_from(
        (j, i, 1000 - cost[i, j]) for i, j in np.argwhere(np.isfinite(cost)).tolist() if i != j
    )
    linked = cheapest_forest(cost)
    assert nx.is_branching(nx.DiGraph(linked.T))
    best = nx.maximum_branching(upstream).size("weight")
    assert (1000 - cost[linked]).sum() == pytest.approx(best)


def test_the_ratios_and_baselines_follow_their_definitions():
    flows = fork(300).mask(np.random.default_rng(1).random((300, 4)) < 0.2)
    up, down = flows["west"], flows["town"]
    ratios = _costs.flow_ratios(flows.to_numpy(), {0.0: np.arange(300)})
    ratio = (up + up.mean() / 100) / (down + down.mean() / 100)
    floods = pd.concat([ratio[down > down.quantile(q)] for q in (0.7, 0.8, 0.9)]).dropna()
    assert ratios.spread[0, 1] == pytest.approx(np.log(floods).std(ddof=0))
    assert ratios.typical[0, 1] == pytest.approx(np.exp(np.log(floods).mean()))
    assert ratios.loss[0, 1] == pytest.approx((1 - floods).clip(0).mean())

    logs = np.log(down / up)[up > up.quantile(0.8)].dropna()
    gap = logs.mean() - logs.quantile(0.05)
    assert qtree_cost(flows.to_numpy())[1, 0] == pytest.approx(gap**2 / len(logs))

    shared = (flows.rank() / (flows.count() + 1))[["west", "town"]].dropna()
    largest = shared.nlargest(int(len(shared) ** 0.4), "west")
    assert causal_tail_cost(flows.to_numpy())[1, 0] == pytest.approx(1 - largest["town"].mean())


@pytest.mark.parametrize("method", ["auto", "qtree"])
def test_a_fork_is_found_in_any_common_unit_and_column_order(method):
    assert arrows(learn_flow_tree(fork(), method=method)) == FORK
    assert arrows(learn_flow_tree(35.3 * fork().iloc[:, ::-1], method=method)) == FORK


@pytest.mark.filterwarnings("ignore:A weak hint", "ignore:More water seems")
@pytest.mark.parametrize("sort", ["humid", "dry"])
def test_simulated_rivers_are_redrawn_better_than_by_the_causal_tail_coefficient(sort):
    rivers = [simulate_river(12, 2000, sort, seed=seed)[:2] for seed in range(3)]
    ours, theirs = (np.mean([f1(*r, method=m) for r in rivers]) for m in ("auto", "causal-tail"))
    assert ours > max(0.75, theirs)


def test_a_reach_that_loses_water_keeps_its_direction():
    up, rain = np.random.default_rng(0).pareto(2, (2, 2000))
    flows = pd.DataFrame({"up": up, "down": 0.7 * up + 0.2 * rain})
    assert flows["down"].mean() < flows["up"].mean()
    assert arrows(learn_flow_tree(flows)) == {("up", "down")}


@pytest.mark.filterwarnings("ignore:Floods are scarce")
@pytest.mark.parametrize(("step", "delay"), [("D", 2), ("h", 8)])
def test_the_lag_is_read_from_the_dates_and_not_from_the_rows(step, delay):
    storms = pd.Series(np.random.default_rng(0).pareto(2, 1500)).ewm(halflife=delay).mean()
    flows = pd.DataFrame({"down": 0.97 * storms.shift(delay), "up": storms})
    flows.index = pd.date_range("2000", periods=1500, freq=step, tz="Europe/Vienna")
    (edge,) = learn_flow_tree(flows.sample(frac=0.8, random_state=0)).edges.to_dict("records")
    assert (edge["source"], edge["target"]) == ("up", "down")
    assert edge["lag"] == pytest.approx(delay / (24 if step == "h" else 1))
    assert edge["ratio"] == pytest.approx(0.97, abs=0.01)


def test_monthly_rows_get_no_lag():
    assert (
        "lag"
        not in learn_flow_tree(
            fork(200).set_index(pd.period_range("2000", periods=200, freq="M"))
        ).edges
    )


def test_unrelated_basins_get_separate_trees_and_a_stray_gauge_none():
    flows = fork().join(fork(seed=1).add_suffix("2")).assign(stray=fork(seed=2)["west"])
    network = learn_flow_tree(flows)
    assert arrows(network) == FORK | {(f"{up}2", f"{down}2") for up, down in FORK}
    assert "2 trees" in str(network) and "'stray' alone" in str(network)


def test_gauges_that_never_overlap_are_unknown():
    flows = fork(2000)
    flows.loc[:999, "west"] = flows.loc[1000:, "east"] = np.nan
    with pytest.warns(DataWarning, match="unknown for one pair, 'west' and 'east'"):
        network = learn_flow_tree(flows, n_boot=3)
    assert arrows(network) == FORK
    assert network.unknown.to_numpy().tolist() == [["west", "east", 0]]
    assert network.frequencies["frequency"].isna().sum() == 1
    with pytest.raises(ValueError, match="missing"):
        learn_flow_tree(flows, missing="raise")


@pytest.mark.filterwarnings("ignore:Floods are scarce in column 'creek'")
def test_a_creek_that_hardly_ever_runs_does_not_disturb_the_rest():
    flows = fork().assign(creek=np.where(np.arange(1000) % 400, 0, 4))
    with pytest.warns(DataWarning, match="unknown for 4 pairs"):
        assert arrows(learn_flow_tree(flows)) == FORK


def test_the_bootstrap_tells_a_sure_link_from_a_sure_direction():
    rng = np.random.default_rng(0)
    # Two readings of one flow, in a table that is the same with their names swapped.
    half = rng.pareto(2, (200, 1)) * rng.lognormal(0, 0.05, (200, 2))
    twins = pd.DataFrame(np.r_[half, half[:, ::-1]], columns=["a", "b"])
    with pytest.warns(DataWarning, match="could reverse the arrow"):
        (edge,) = learn_flow_tree(twins, n_boot=40).edges.to_dict("records")
    assert edge["frequency"] == 1 and 0.2 < edge["direction_frequency"] < 0.8
    network = learn_flow_tree(fork(), n_boot=10)
    assert len(network.frequencies) == 6
    assert score(network.frequencies.head(3), FORK, directed=True).exact
    assert (network.edges["direction_frequency"] == 1).all()
    assert "west → town" in network.to_html()
    assert set(nx.parse_graphml("".join(nx.generate_graphml(network.to_networkx()))).edges) == FORK


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (np.log(fork()).diff(), "returns, anomalies and logarithms are not flows"),
        (fork(30), "Too few rows: got 30"),
        (fork().assign(east=0.0), "constant column 'east'"),
    ],
)
def test_what_cannot_be_flows_is_refused(data, message):
    with pytest.raises(ValueError, match=message):
        learn_flow_tree(data)


def sizes_of_returns():
    rng = np.random.default_rng(0)
    return np.abs(rng.standard_t(3, (2000, 1)) + rng.standard_t(3, (2000, 5)))


@pytest.mark.filterwarnings("ignore:The values do not grow")
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (fork() * [1, 1, 35.3, 1], "'town', 'mouth' rise and fall as one"),
        (fork().rename(columns={"west": "west_cfs", "east": "east (m3/s)"}), "m³/s, ft³/s"),
        (400 + fork() ** 0.4, "Found no floods"),
        (fork() - [0, 0.001, 0, 0], "negative values in column 'west' as no flow"),
        (sizes_of_returns(), "may not accumulate"),
    ],
)
def test_doubtful_flows_raise_a_warning(data, message):
    with pytest.warns(DataWarning, match=message):
        learn_flow_tree(data)


def test_prices_are_not_told_to_become_returns():
    prices = np.exp(np.random.default_rng(0).normal(0, 0.02, (1000, 3)).cumsum(axis=0))
    with pytest.warns(DataWarning) as caught:
        learn_flow_tree(prices)
    assert any(str(doubt.message).endswith("prices, which are not flows.") for doubt in caught)


AREAS = pd.DataFrame({"area": {"west": 100, "east": 120, "town": 250, "mouth": 310}})


def note_of_kind(network, kind):
    (note,) = [note for note in network.notes if note.kind == kind]
    return note


@pytest.mark.filterwarnings("error")
def test_areas_turn_depths_into_flows_and_leave_flows_alone():
    expected = learn_flow_tree(fork()).edges
    from_depths = learn_flow_tree((fork() / AREAS["area"])[fork().columns], nodes=AREAS)
    pd.testing.assert_frame_equal(from_depths.edges, expected)
    assert "multiplied" in note_of_kind(from_depths, "areas")
    assert from_depths.node_table.loc["town", "area"] == 250
    for areas in (AREAS, AREAS.drop("east")):
        from_flows = learn_flow_tree(fork(), nodes=areas)
        pd.testing.assert_frame_equal(from_flows.edges, expected)
        assert "flows already" in note_of_kind(from_flows, "areas")


def test_depths_need_every_area():
    with pytest.raises(ValueError, match="no area for column 'east'"):
        learn_flow_tree(fork() / AREAS["area"], nodes=AREAS.drop("east"))


@pytest.mark.parametrize(
    ("areas", "message"), [({"west": 100}, "unused"), ({"west": 100, "east": 101}, "close call")]
)
def test_areas_that_cannot_tell_depths_from_flows_raise_a_doubt(areas, message):
    flows = fork().assign(east=lambda f: f["east"] * 1.01 * f["west"].mean() / f["east"].mean())
    with pytest.warns(DataWarning, match=message):
        learn_flow_tree(flows, nodes=pd.DataFrame({"area": areas}))


def test_the_correlation_baseline_takes_the_best_correlated_larger_gauge():
    flows = simulate_river(10, 2000, seed=0).flows
    correlation, means = flows.corr("spearman"), flows.mean()
    expected = {
        (gauge, correlation[gauge][means > means[gauge]].idxmax())
        for gauge in means.index.drop(means.idxmax())
    }
    assert arrows(learn_flow_tree(flows, method="correlation")) == expected
