"""NetCDF, R, Parquet and workbooks as their programs write them, and the budget of cells."""

import argparse
import gzip
import io
import json
import sqlite3
import struct
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rdata
import scipy.io
import xarray as xr
from arro3 import core
from arro3 import io as arrow_io
from pandas.testing import assert_frame_equal

from ptcc_lib._commands import reading
from ptcc_lib.cli import main
from ptcc_lib.tables import read_table
from tests.tables import writers
from tests.tables.writers import r, r_classed, r_frame, r_matrix, rda, rds

DAYS = pd.DatetimeIndex(pd.date_range("2011-03-14", periods=20, unit="us"), name="date", freq=None)
TABLE = pd.DataFrame(
    np.random.default_rng(0).gamma(3, 10, (20, 3)).round(2), DAYS, ["Ash", "Birch", "Cedar"]
)
TABLE.iloc[4, 1] = np.nan
MONTHLY = TABLE.set_axis(
    pd.DatetimeIndex(
        pd.date_range("2011-03", periods=20, freq="MS", unit="us"), name="date", freq=None
    )
)
PLACES = {
    "lon": (["station"], [11.0, 12.0, 13.0], {}),
    "y": (["station"], [48.0, 49.0, 50.0], {"units": "degrees_north"}),
}
SITES = writers.time_by_site(TABLE)


@pytest.fixture
def read(write, read_quietly):
    return lambda content, **options: read_quietly(write({"f": content}) / "f", **options)[0]


def saved(write_to):
    buffer = io.BytesIO()
    write_to(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
def test_netcdf_from_xarray(tmp_path, engine):
    array = xr.DataArray(TABLE.to_numpy().T, {"gauge": list(TABLE), "time": DAYS.to_numpy()})
    packing = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -9999}
    array.rename("q").to_netcdf(tmp_path / "f.nc", engine=engine, encoding={"q": packing})
    assert_frame_equal(read_table(tmp_path / "f.nc"), TABLE)


def test_netcdf_variable_sites_and_places(write):
    path = (
        write(
            {"f": writers.netcdf({**SITES, **PLACES, "heat": (["time", "station"], TABLE + 1, {})})}
        )
        / "f"
    )
    table = read_table(path, columns=["heat", "Cedar", "Ash"])
    assert_frame_equal(table, TABLE[["Cedar", "Ash"]] + 1)
    parser = argparse.ArgumentParser()
    reading.add_options(parser)
    returns, _ = reading.load(
        [path], parser.parse_args(["--columns", "flow", "--exclude", "Birch", "--log-returns"])
    )
    assert (
        table.attrs
        == returns.attrs
        == {
            "nodes": {
                "Ash": {"longitude": 11, "latitude": 48},
                "Cedar": {"longitude": 13, "latitude": 50},
            }
        }
    )


def test_netcdf_files_by_site_and_by_year(write, read_quietly):
    by_year = {
        f"years/{i}.nc": writers.netcdf(writers.time_by_site(TABLE[i : i + 10])) for i in (0, 10)
    }
    by_site = {
        f"sites/{name}.nc": writers.netcdf(
            {
                "time": SITES["time"],
                "q": (["time"], TABLE[name], {}),
                "lon": ([], 11.0, {}),
                "lat": ([], 48.0, {}),
            }
        )
        for name in TABLE
    }
    folder = write(by_year | by_site)
    assert_frame_equal(read_quietly(folder / "years")[0], TABLE)
    table = read_table(folder / "sites")
    assert_frame_equal(table, TABLE)
    assert list(table.attrs["nodes"]) == list(TABLE)


def test_netcdf_sites_end_to_end(read):
    variables = {
        "time": (["obs"], np.tile(SITES["time"][1], 3), SITES["time"][2]),
        "name": (["station"], list(TABLE), {"cf_role": "timeseries_id"}),
        "row_size": (["station"], [20] * 3, {"sample_dimension": "obs"}),
        "flow": (["obs"], TABLE.to_numpy().T.ravel(), {}),
    }
    assert_frame_equal(read(writers.netcdf(variables)), TABLE)


def test_netcdf_without_leap_days(read):
    time = (["time"], np.arange(20), {"units": "days since 2012-02-20", "calendar": "noleap"})
    assert read(writers.netcdf(SITES | {"time": time})).index[9] == pd.Timestamp("2012-03-01")


def test_netcdf_names_the_package_that_it_needs(read, monkeypatch):
    content = writers.netcdf(SITES)
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(ValueError, match="pip install netCDF4"):
        read(content)


SECONDS = (DAYS.tz_localize("Europe/Berlin") - pd.Timestamp("1970", tz="UTC")).total_seconds()
LONG = TABLE.stack().dropna().reset_index(level=1).set_axis(["site", "Q"], axis=1)
FROM_R = {
    "matrix with dates as row names": (r_matrix(TABLE, list(DAYS.strftime("%Y-%m-%d"))), TABLE),
    "matrix without dates": (r_matrix(TABLE), TABLE.reset_index(drop=True)),
    "xts in local time": (
        r_matrix(TABLE, index=r(SECONDS, tzone="Europe/Berlin"), **{"class": ["xts", "zoo"]}),
        TABLE,
    ),
    "monthly ts": (
        r_matrix(TABLE, tsp=[2011 + 2 / 12, 2012.75, 12.0], **{"class": ["mts", "ts"]}),
        MONTHLY,
    ),
    "long, with a factor": (
        r_frame(
            LONG[["Q"]],
            site=r_classed(
                [list(TABLE).index(s) + 1 for s in LONG["site"]], "factor", levels=list(TABLE)
            ),
        ),
        TABLE,
    ),
}


@pytest.mark.parametrize("kind", FROM_R)
def test_r(read, kind):
    content, expected = FROM_R[kind]
    assert_frame_equal(read(rds(content)), expected)


def test_r_from_another_writer_by_number_and_name(tmp_path):
    counts = pd.DataFrame({"a": pd.array([5, None, 2], "Int32"), "b": [1.5, 2.5, np.nan]})
    rdata.write_rda(tmp_path / "f", {"river": {"info": counts[:1], "flow": counts}})
    for table in (2, "flow", "river$flow"):
        assert_frame_equal(read_table(tmp_path / "f", table=table), counts.astype(float))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            writers.netcdf(
                {"time": SITES["time"], "rain": (["time", "lat", "lon"], np.ones((20, 3, 4)), {})}
            ),
            "grid of 20 time × 3 lat × 4 lon.*Select",
        ),
        (rda(rain=r(np.ones(24), dim=[2, 3, 4])), "grid of 2 × 3 × 4.*Save a matrix"),
        (json.dumps({"site": {"a": 1}, "values": [[1.5, 2, 3]] * 9}), "JSON.*read_json"),
        (json.dumps([[1.5, 2, 3]] * 9, indent=1), "JSON"),
        (saved(TABLE.to_stata), "Stata.*read_stata"),
        (saved(lambda file: TABLE.to_stata(file, version=118)), "Stata"),
        (saved(lambda file: scipy.io.savemat(file, {"a": TABLE.to_numpy()})), "MATLAB.*loadmat"),
        (saved(pl.DataFrame({"a\0": [1.5]}).write_parquet), "zero byte"),
    ],
    ids=range(8),
)
def test_refused_by_name(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_sqlite_is_refused_by_name(tmp_path):
    database = sqlite3.connect(tmp_path / "f")
    database.execute("create table flow (q real)")
    database.close()
    with pytest.raises(ValueError, match=r"SQLite.*read_sql"):
        read_table(tmp_path / "f")


def arrow(fields, **metadata):
    schema = core.Schema([field for field, _ in fields], metadata=metadata)
    table = core.Table.from_arrays([array for _, array in fields], schema=schema)
    return saved(lambda file: arrow_io.write_parquet(table, file))


def field(name, values, kind=None, **metadata):
    array = core.Array.from_numpy(np.array(values))
    array = array.cast(kind) if kind else array
    return core.Field(name, array.type, metadata=metadata), array


def test_parquet_with_the_period_index_of_pandas(read):
    marks = {"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": '{"freq": "M"}'}
    index = field("__index_level_0__", MONTHLY.index.to_period("M").asi8, **marks)
    stored = json.dumps({"index_columns": ["__index_level_0__"]})
    assert_frame_equal(
        read(arrow([*(field(n, TABLE[n]) for n in TABLE), index], pandas=stored)), MONTHLY
    )


def test_parquet_index_of_names(read):
    names = field("__index_level_0__", [101, 207], core.DataType.string())
    content = arrow(
        [field("a", [1.5, 2.5]), names], pandas='{"index_columns": ["__index_level_0__"]}'
    )
    assert_frame_equal(read(content), pd.DataFrame({"a": [1.5, 2.5]}, ["101", "207"]))


def test_parquet_with_a_description_that_arrow_cannot_use(write, read_quietly):
    content = writers.parquet(TABLE).replace(b"/////", b"!////")
    table, notes = read_quietly(write({"f": content}) / "f")
    assert_frame_equal(table, TABLE)
    assert "could not be used" in notes


def test_parquet_decimals_and_a_long_remark(read):
    decimals = pl.Series(["1.665", None] * 3000).cast(pl.Decimal(8, 3))
    remarks = pl.Series(["x" * 10**6], dtype=pl.Categorical).gather([0] * 6000)
    content = saved(pl.DataFrame({"a": decimals, "note": remarks}).write_parquet)
    assert_frame_equal(read(content), pd.DataFrame({"a": [1.665, np.nan] * 3000}))


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.to_period("D"),
        TABLE.tz_localize("Asia/Tokyo"),
        TABLE.astype("Float64").reset_index(),
    ],
    ids=["dates", "periods", "time zone", "nullable"],
)
def test_parquet_from_pandas(read, table):
    pytest.importorskip("pyarrow")
    assert_frame_equal(read(table.to_parquet()), TABLE)


def test_ods_from_pandas(read):
    pytest.importorskip("odf")
    assert_frame_equal(read(saved(lambda file: TABLE.to_excel(file, engine="odf"))), TABLE)


def stray_cell(n_rows, n_columns, content='office:value-type="float" office:value="1"'):
    return (
        f'<table:table-row table:number-rows-repeated="{n_rows}"><table:table-cell/>'
        "</table:table-row>"
        f'<table:table-row><table:table-cell table:number-columns-repeated="{n_columns}"/>'
        f"<table:table-cell {content}/></table:table-row>"
    )


def test_ods_padded_to_the_size_of_a_sheet(read):
    assert_frame_equal(read(writers.ods(TABLE, stray_cell(1_048_000, 16_000, ""))), TABLE)


def unwritten(folder, n_times, n_sites, n_letters=1, n_names=1, chunks=None):
    import netCDF4

    with netCDF4.Dataset(folder / "grid", "w") as dataset:
        for name, length in {"time": n_times, "site": n_sites, "letter": n_letters}.items():
            dataset.createDimension(name, length)
        dataset.createVariable("flow", "f8", ("time", "site"), chunksizes=chunks)
        for number in range(n_names):
            dataset.createVariable(f"name{number}", "S1", ("site", "letter"))
        time = dataset.createVariable("time", "i4", ("time",), zlib=True)
        time.units = "hours since 2000-01-01"
        time[: min(n_times, 10_000)] = np.arange(min(n_times, 10_000))
    return (folder / "grid").read_bytes()


def r_recipe(name, state, attributes=writers.R_NULL):
    symbols = (struct.pack(">4i", 2, 1, 0x40009, len(word)) + word for word in (name, b"base"))
    kind = b"".join(symbols) + struct.pack(">i", 2) + r(13) + writers.R_NULL
    return struct.pack(">i", 238) + kind + state + attributes


def r_sequence(length):
    return r_recipe(b"compact_intseq", r([float(length), 1.0, 1.0]))


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, resource.getrlimit(resource.RLIMIT_AS)[1]))
from ptcc_lib.tables import read_table
for path in sys.argv[1:]:
    try:
        print(read_table(path).shape)
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_small_files_that_would_fill_the_memory_are_refused(write, tmp_path):
    days = np.datetime64("1700-01-01") + np.arange(120_000)
    sparse = "date,site,flow\n" + "".join(
        f"{d},s{i // 130},{i % 7}.5\n" for i, d in enumerate(days)
    )
    files = {
        "sparse": sparse,
        "short lines": gzip.compress(b"1\n" * 20_000_000, 1),
        "one long line": gzip.compress(b"1," * 20_000_000, 1),
        "ragged": "1,2\n" * 100_000 + "1," * 3_999 + "1\n",
        "ods": writers.ods(TABLE, stray_cell(90_000, 1_000)),
        "xlsx": writers.xlsx(flow=[*writers.rows_of(TABLE), *[[]] * 20_000, [None] * 1_000 + [1]]),
        "Parquet": saved(pl.select(a=pl.repeat(1, 11_000_000, dtype=pl.Int8)).write_parquet),
        "NetCDF": unwritten(tmp_path, 1_000_000, 4_000),
        "times": unwritten(tmp_path, 4_100_000, 2),
        "letters": unwritten(tmp_path, 60, 3, n_letters=30_000_000),
        "many names": unwritten(tmp_path, 60, 3, n_letters=1_000_000, n_names=100),
        "chunks": unwritten(tmp_path, 10_000, 4_000, chunks=(1, 1)),
        "R": rds(r_sequence(2 * 10**9)),
        "many sequences": rds(r([r_sequence(9 * 10**6)] * 200)),
        "sequence as text": rds(
            r_recipe(b"deferred_string", struct.pack(">i", 2) + r_sequence(9 * 10**6) + r(0))
        ),
        "nulls": rds(r([writers.R_NULL] * 2_000_000)),
    }
    paths = [write(files) / name for name in files]
    run = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    verdicts = dict(zip(files, run.stdout.splitlines(), strict=False))
    assert run.returncode == 0, run.stderr
    assert all("over the limit" in verdict for verdict in verdicts.values()), verdicts


def test_the_budget_holds_for_files_together(write, monkeypatch):
    monkeypatch.setattr("ptcc_lib.tables._limits.MAX_CELLS", 500)
    files = {f"{number}.csv": TABLE["Ash"].to_csv() for number in range(20)}
    with pytest.raises(ValueError, match=r"the files hold.*over the limit"):
        read_table(write(files))


def test_control_characters_reach_no_output(write, capsys):
    values = np.random.default_rng(0).pareto(2, (300, 3)).cumsum(axis=1)
    name = "f\x9b"  # Windows allows this control character in a name, but no escape.
    folder = write(
        {
            name: pd.DataFrame(values, columns=["a\x1b[2J", "b\x9b", "c"])
            .assign(**{"n\x1b": "x"})
            .to_csv()
        }
    )
    assert main(["network", str(folder / name), "--out", str(folder / "out")]) == 0
    assert main(["network", str(folder / name), "--columns", "n\x1b"]) == 1
    assert len(nx.read_graphml(folder / "out" / "network.graphml")) == 3
    files = [(folder / "out" / name).read_text("utf-8") for name in ("edges.csv", "report.html")]
    assert not {"\x1b", "\x9b"} & set("".join([*capsys.readouterr(), *files]))


def test_a_lack_of_memory_is_not_called_damage(read, monkeypatch):
    def run_out(*arguments, **options):
        raise MemoryError

    content = writers.netcdf(SITES)
    monkeypatch.setattr("netCDF4.Dataset", run_out)
    with pytest.raises(ValueError, match="memory ran out"):
        read(content)
