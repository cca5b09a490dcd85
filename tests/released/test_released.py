"""What each release promised. ``record.py`` describes the files."""

import functools
import inspect
import json
import pickle
import pkgutil
import warnings
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from ptcc_lib import DataWarning, plots
from ptcc_lib.cli import main
from ptcc_lib.datasets import load_result
from ptcc_lib.graphs import score
from ptcc_lib.tails import paper_case
from tests.released import calls

HERE = Path(__file__).parent
# The first release stored only one network.
FIRST, *LATER = RELEASES = "b212a7d", "2a7cbdc", "a90aae8", "30f60d2"


def entries(file):
    """Return what each later release stored in a JSON file, by the release and the entry's name."""
    stored = {release: json.loads((HERE / release / file).read_text("utf-8")) for release in LATER}
    return {(release, name): entry for release in LATER for name, entry in stored[release].items()}


NUMBERS = entries("numbers.json")
DIGESTS = entries("pickles/digests.json")


def lines(name):
    texts = [(HERE / release / name).read_text("utf-8") for release in RELEASES]
    return sorted({line for text in texts for line in text.splitlines()})


def unpickle(path):
    if int(pd.__version__.split(".")[0]) < 3:
        pytest.skip("pandas 3 wrote the pickles, and an older pandas cannot read them")
    return pickle.loads(path.read_bytes())


def pickled(release, name):
    return unpickle(HERE / release / "pickles" / f"{name}.pickle")


@pytest.fixture(params=LATER)
def released(request):
    return functools.partial(pickled, request.param)


@pytest.mark.parametrize("module", sorted({line.split(":")[0] for line in lines("names.txt")}))
def test_released_names_take_the_released_calls(module):
    for line in lines("names.txt"):
        name, *words = line.split()
        if not name.startswith(f"{module}:"):
            continue
        member = pkgutil.resolve_name(name)
        if not words:
            continue
        signature = inspect.signature(member)
        positional = [word.rstrip("=") for word in words if not word.startswith("*")]
        public = [key for key in signature.parameters if not key.startswith("_")]
        assert public[: len(positional)] == positional, name
        keywords = [word.strip("*=") for word in words if word.startswith("*")]
        required = [word.strip("*") for word in words if "=" not in word and "**" not in word]
        signature.bind_partial(*positional, **dict.fromkeys(keywords))
        private = [key for key in signature.parameters if key.startswith("_")]
        signature.bind(**dict.fromkeys(required + private))


@pytest.mark.parametrize("line", lines("flags.txt"), ids=lambda line: line.split()[0])
def test_released_flags_and_their_choices_remain(line, capsys, monkeypatch):
    command, *words = line.split()
    monkeypatch.setenv("COLUMNS", "1000")
    with pytest.raises(SystemExit):
        main([command, "--help"])
    shown = capsys.readouterr().out.translate(str.maketrans(",{};[]", "      "))
    assert set(words) - set(shown.split()) - {",", "."} == set()


def test_released_result_tables_keep_their_names_and_columns():
    for line in lines("results.txt"):
        name, *columns = line.split(",")
        assert set(columns) <= set(load_result(name)), name


def test_the_first_release_s_network_loads_prints_plots_and_reports():
    """It is the network of Case 2, from 20,000 rows and 10 resamples."""
    network = unpickle(HERE / FIRST / "network.pickle")
    assert score(network.edges, paper_case(2).edges).exact
    assert network.tpdm.n_exceedances == 2000 and len(network.frequencies) == 6
    assert "4 edges among 4 variables" in repr(network) and "X4" in network._repr_html_()
    assert {text.get_text() for text in network.plot().texts} >= set(network.nodes)
    assert not network.to_networkx().is_directed()
    assert "X4" in network.to_html()


@pytest.mark.parametrize(("release", "name"), DIGESTS)
def test_a_released_pickle_loads_whole_prints_and_can_be_stored_again(release, name):
    result, digests = pickled(release, name), DIGESTS[release, name]
    for copy in (result, pickle.loads(pickle.dumps(result))):
        assert calls.digests(copy, digests) == digests
    assert "object at" not in repr(result)
    assert name == "verdict" or "<strong>" in result._repr_html_()


@pytest.mark.parametrize("name", ["network", "network_with_gaps", "flow_tree"])
def test_a_released_network_plots_and_reports(released, name):
    network = released(name)
    assert {text.get_text() for text in network.plot().texts} >= set("abcd")
    graph = network.to_networkx()
    assert len(graph.edges) == len(network.edges) and graph.is_directed() == (name == "flow_tree")
    report = network.to_html()
    # The χ plot is drawn from the ranks that the network keeps.
    assert "among 4 variables" in report and "χ" in report


def test_other_released_results_keep_their_methods(released):
    comparison = released("comparison")
    assert [network.nodes for network in comparison.networks] == [list("abcd")] * 2
    assert len(comparison.plot().axes) >= 3
    assert 'type="range"' in released("moving_networks").slider().html
    assert plots.plot_intervals(released("test")).has_data()
    pca = released("pca")
    assert pca.reconstruct(2).shape == (150, 4) and len(pca.shares) == 4
    assert released("predictor").predict(calls.margins(50)).shape == (50, 2)
    assert released("model").sample(10, seed=0).shape == (10, 4)
    assert released("score").f1 == pytest.approx(2 / 3)
    assert released("filtered").left_out == [] and released("danube").layout["d"] == (0, -1)


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
@pytest.mark.parametrize("release", ["a90aae8", "30f60d2"])
@pytest.mark.parametrize("name", ["joint_risk", "joint_risk_within"])
def test_a_released_joint_risk_answers_as_a_new_fit_to_its_record_does(release, name):
    stored, fresh = pickled(release, name), calls.results()[name]
    questions = [
        lambda risk: risk.levels(years=1),
        lambda risk: risk.intervals(years=1, n_boot=50),
        lambda risk: risk.together(["a", "c", "d"], years=1),
        lambda risk: risk.how_many(0.95),
        lambda risk: risk.stress("a"),
        lambda risk: risk.events(5),
    ]
    for ask in questions:
        assert_holds(calls.flatten(ask(stored)), calls.flatten(ask(fresh)))
    assert "Joint risk" in stored.to_html()


@pytest.fixture(scope="module")
def numbers():
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return calls.numbers()


def assert_holds(new, old, tolerance=1e-3):
    """New columns may come. The tolerance is far above any solver's, on any processor."""
    columns = {path.rpartition("/")[0] for path in old}
    kept = {path: value for path, value in new.items() if path.rpartition("/")[0] in columns}
    near = functools.partial(pytest.approx, rel=tolerance, abs=tolerance, nan_ok=True)
    assert kept == {path: near(x) if isinstance(x, float) else x for path, x in old.items()}


@pytest.mark.parametrize(("release", "call"), NUMBERS)
def test_a_released_call_gives_the_released_numbers(numbers, release, call):
    # One fit of a grid may vote otherwise on another processor.
    tolerance = 0.02 if call.endswith("votes") else 1e-3
    assert_holds(calls.flatten(numbers[call]), NUMBERS[release, call], tolerance)


# These 1,500 rows pass the 0.99 level only 15 times, too seldom to rule out dependence that holds.
# So the limits widen to take in the record's own count. They must still be there, row by row.
CORRECTED = {"files/risk/pairs.csv": ["low", "high"], "files/risk/together.csv": ["high"]}


def read(path, corrected=()):
    if path.suffix == ".csv":
        table = pd.read_csv(path)
        return calls.flatten(table.assign(**{key: table[key].notna() for key in corrected}))
    graph = nx.read_graphml(path)
    unknown = graph.graph.get("unknown")
    nodes = dict(graph.nodes(data=True))
    edges = nx.to_pandas_edgelist(graph)
    return calls.flatten([[graph.is_directed(), unknown], [*graph], edges, nodes])


@pytest.mark.parametrize("name", calls.COMMANDS)
def test_a_command_writes_the_files_that_the_release_wrote(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    calls.run_command(name)
    for release in LATER:
        for path in map(Path, (HERE / release / "files.txt").read_text("utf-8").split()):
            if path.parent.name == name:
                assert path.stat().st_size > 0
                if (HERE / release / path).is_file():
                    corrected = CORRECTED.get(path.as_posix(), ())
                    new, old = (
                        read(folder / path, corrected) for folder in (Path(), HERE / release)
                    )
                    assert_holds(new, old)
