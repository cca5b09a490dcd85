import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ptcc_lib import DataUnavailableError
from ptcc_lib.cli import main
from ptcc_lib.datasets import sources

CONTENT = b"day,flow\n" * 5000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(404 if self.server.behaviour == "absent" else 200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        bodies = {"altered": CONTENT.upper(), "broken": CONTENT[:999]}
        self.wfile.write(bodies.get(self.server.behaviour, CONTENT))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.behaviour = 0, "sound"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for name in list(sources.SOURCES):
            monkeypatch.delitem(sources.SOURCES, name)
        url = f"http://127.0.0.1:{server.server_port}/flow.csv"
        source = sources.Source("test", url, hashlib.sha256(CONTENT).hexdigest())
        monkeypatch.setitem(sources.SOURCES, "flow.csv", source)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("PTCC_OFFLINE")
        monkeypatch.delenv("PTCC_DATA_DIR", raising=False)
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once(server):
    assert [sources.fetch("flow.csv").read_bytes() for _ in range(2)] == [CONTENT] * 2
    assert server.requests == 1


@pytest.mark.parametrize("behaviour", ["altered", "broken", "absent"])
def test_a_bad_download_leaves_nothing_in_the_cache(server, behaviour):
    server.behaviour = behaviour
    with pytest.raises(DataUnavailableError, match=r"flow\.csv.*127\.0\.0\.1.*PTCC_DATA_DIR"):
        sources.fetch("flow.csv")
    assert list(sources.cache_folder().glob("*")) == []


def test_a_damaged_cache_is_replaced(server):
    sources.fetch("flow.csv").write_bytes(b"damaged")
    assert sources.fetch("flow.csv").read_bytes() == CONTENT


def test_offline_makes_no_request(server, monkeypatch):
    monkeypatch.setenv("PTCC_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match="PTCC_OFFLINE"):
        sources.fetch("flow.csv")
    assert server.requests == 0


def test_the_command_fills_a_data_folder_which_then_comes_first(server, monkeypatch, tmp_path):
    folder = tmp_path / "data"
    assert main(["data", "--to", str(folder)]) == 0
    monkeypatch.setenv("PTCC_DATA_DIR", str(folder))
    assert sources.fetch("flow.csv") == folder / "flow.csv"
    (folder / "flow.csv").write_text("edited")
    with pytest.raises(ValueError, match="checksum"):
        sources.fetch("flow.csv")
