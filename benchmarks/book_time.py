"""Time a build of the book into an empty folder, and a second one with nothing changed."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.common import RESULTS, save

if __name__ == "__main__":
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        program = Path(sys.executable).with_name("jupyter-book")
        command = [program, "build", RESULTS.parents[1], "--path-output", folder, "-W", "-q"]
        settings = {"PTCC_REQUIRE_DATA": "1", "NUMBA_CACHE_DIR": f"{folder}/numba"}
        for build in ("cold", "unchanged"):
            start = time.perf_counter()
            subprocess.run(
                command, check=True, env=os.environ | settings, stdout=subprocess.DEVNULL
            )
            rows.append({"build": build, "seconds": round(time.perf_counter() - start)})
    save(pd.DataFrame(rows), "book_time")
