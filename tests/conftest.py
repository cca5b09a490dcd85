import os

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import ptcc_lib as ptcc
from ptcc_lib.datasets.sources import cache_folder

matplotlib.use("agg")
# Each test gets an empty cache to write to. What the user's own cache holds is still to be read.
os.environ["PTCC_DATA_DIR"] = os.environ.get("PTCC_DATA_DIR") or str(cache_folder())


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """No test downloads anything unasked, or writes to the user's cache."""
    monkeypatch.setenv("PTCC_OFFLINE", "1")
    monkeypatch.setenv("PTCC_CACHE_DIR", str(tmp_path / "cache"))
    yield
    plt.close("all")


def _local(load):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PTCC_OFFLINE", "1")
        try:
            return load()
        except ptcc.DataUnavailableError:
            if os.environ.get("PTCC_REQUIRE_DATA") == "1":
                raise
            pytest.skip("needs the data: run 'ptcc data --fetch', or set PTCC_DATA_DIR")


@pytest.fixture(scope="session")
def danube():
    return _local(ptcc.load_danube)


@pytest.fixture(scope="session")
def bis():
    return _local(ptcc.load_currencies)


@pytest.fixture(scope="session")
def danube_tpdm(danube):
    return ptcc.estimate_tpdm(ptcc.to_frechet(danube.events))


@pytest.fixture(params=range(5))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def random_tpdm(rng):
    def make(p, rank=None):
        root = rng.random((p, rank or 3 * p)) ** 2
        return root @ root.T / root.shape[1] * 5

    return make


@pytest.fixture(scope="session")
def local():
    """Call a loader, or skip the test if its data are absent."""
    return _local
