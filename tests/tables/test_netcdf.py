"""What a NetCDF file declares about its times, gaps and places, and the advice on the rest."""

import re
import warnings

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal

from ptcc_lib.tables import read_table

FLOW = np.random.default_rng(0).gamma(3, 10, (60, 2)).round(1)
DAYS = pd.date_range("2000", periods=60)
MONTHS = pd.date_range("2000", periods=61, freq="MS")
BY_SITE = ("time", "site")


def time(units="days since 2000-01-01", values=range(60), **attributes):
    return ("time",), np.array(values, float), {"units": units, **attributes}


def add(group, variables):
    """Store each variable's dimensions, values and attributes just as they are."""
    for name, (dimensions, values, attributes) in variables.items():
        values, attributes = np.asarray(values), dict(attributes)
        for dimension, length in zip(dimensions, values.shape, strict=True):
            if dimension not in {*group.dimensions, *(group.parent or group).dimensions}:
                group.createDimension(dimension, length)
        kind, fill = str if values.dtype.kind == "U" else values.dtype, attributes.pop("fill", None)
        variable = group.createVariable(name, kind, dimensions, fill_value=fill)
        variable[...] = values
        variable.setncatts(attributes)


@pytest.fixture
def save(tmp_path):
    def save_variables(file="f.nc", form="NETCDF4", **variables):
        variables = {"time": time(), "q": (BY_SITE, FLOW, {})} | variables
        with netCDF4.Dataset(tmp_path / file, "w", format=form) as dataset:
            add(dataset, {name: variable for name, variable in variables.items() if variable})
        return tmp_path / file

    return save_variables


def read(path, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        table = read_table(path, **options)
    return table, {warning.message.args[0].kind: warning.message.args[0] for warning in caught}


def follow(advice, path, **names):
    """Run the line of Python in a message."""
    code = re.search(r"(xarray|with netCDF4)\.\w+\(.*?\)(?=\.( |$))", str(advice))[0]
    exec(code, {"xarray": xarray, "pandas": pd, "netCDF4": netCDF4, "path": path, **names})


@pytest.mark.parametrize(
    ("origin", "hours"),
    [
        ("2000-01-01T03:00:00+10:00", 10),
        ("2000-1-1 3:0:0.0 -6:00", -6),
        ("2000-01-01 03:00 -6", -6),
        ("2000-01-01 03:00:00 +0530", 5.5),
        ("2000-01-01 03:00:00 -330", -3.5),
        ("2000-01-01  03:00:00 10:00", 10),
        ("2000-01-01 03:00:00 UTC+1", 1),
        ("20000101T030000Z", 0),
        ("2000-01-01 3", 0),
    ],
)
def test_an_offset_keeps_the_local_time_and_joins_by_the_instant(save, origin, hours):
    local = save("a.nc", time=time(f"Hours since {origin}"), q=(("time",), FLOW[:, 0], {}))
    assert_array_equal(
        read(local)[0].index, pd.date_range("2000-01-01 03:00", periods=60, freq="h")
    )
    in_utc = time("hours since 2000-01-01", np.arange(60) + 3 - hours)
    joined, _ = read([local, save("b.nc", time=in_utc, q=(("time",), FLOW[:, 1], {}))])
    assert_array_equal(joined, FLOW)


@pytest.mark.parametrize("zone", ["+10:00", " 00:00 -8:00", " 00:00:00 AEST"])
def test_an_offset_keeps_the_day(save, zone):
    table, notes = read(save(time=time(f"days since 2000-01-01{zone}")))
    assert_array_equal(table.index, DAYS)
    assert not notes


EDGES = (MONTHS - MONTHS[0]).days.to_numpy()
BOUNDS = np.column_stack([EDGES[:-1], EDGES[1:]])


@pytest.mark.parametrize("stamps", [BOUNDS[:, 1], BOUNDS.mean(axis=1)], ids=["end", "middle"])
@pytest.mark.parametrize(
    "bounds",
    [
        (("time", "nv"), BOUNDS, {}),
        (("nv", "time"), BOUNDS.T[::-1], {}),
        (("time", "nv"), 24 * BOUNDS + 24, {"units": "hours since 1999-12-31"}),
    ],
    ids=["plain", "turned", "own units"],
)
def test_the_start_of_its_bounds_dates_a_row(save, stamps, bounds):
    table, _ = read(save(time=time(values=stamps, bounds="edges"), edges=bounds))
    assert_array_equal(table.index, MONTHS[:-1])


def test_lost_bounds_are_a_doubt(save, monkeypatch):
    path = save(time=time(values=EDGES[1:], bounds="edges"))
    monkeypatch.chdir(path.parent)
    follow(read(path)[1]["no-time-bounds"], path, first_day="2000-01-01", step="MS")
    table, notes = read("new.nc")
    assert_array_equal(table.index, MONTHS[:-1])
    assert not notes


TENTHS = {"scale_factor": np.float32(0.1)}
# The type, what stands in the gap, and the attributes.
GAPS = {
    "double on single": ("f4", 1e20, {"missing_value": 1e20}),
    "single on double": ("f8", -999.9, {"missing_value": np.float32(-999.9)}),
    "through single precision": ("f8", np.float32(1e20), {"missing_value": 1e20}),
    "text": ("f4", -9999, {"missing_value": "-9999.f"}),
    "several": ("f4", -8, {"missing_value": [-9, -8], "fill": -7}),
    "fill beside a word": ("f4", -7, {"missing_value": "NA", "fill": -7}),
    "never written": ("f4", netCDF4.default_fillvals["f4"], {}),
    "packed": ("i2", -9999, {"missing_value": -9999.0, **TENTHS}),
    "unpacked": ("i2", -9999, {"missing_value": -999.9, **TENTHS}),
    "unsigned": ("i2", -1, {"fill": -1, "_Unsigned": "true", **TENTHS}),
}


@pytest.mark.parametrize("case", GAPS)
def test_a_declared_code_is_a_gap(save, case):
    kind, code, attributes = GAPS[case]
    stored, expected = (FLOW if "f" in kind else (10 * FLOW).round()).astype(kind), FLOW.copy()
    stored[7, 1], expected[7, 1] = code, np.nan
    table, notes = read(save(q=(BY_SITE, stored, attributes)))
    assert_allclose(table, expected, rtol=1e-6)
    assert not notes


def test_unsigned_bytes_keep_their_largest_values(save):
    counts = np.arange(136, 256, dtype="u1").reshape(60, 2)
    attributes = {"_Unsigned": "true", "valid_range": np.int8([0, -1]), "scale_factor": np.int8(2)}
    assert_array_equal(read(save(q=(BY_SITE, counts.view("i1"), attributes)))[0], 2.0 * counts)
    assert_array_equal(read(save(q=(BY_SITE, counts, {})))[0], counts)


@pytest.mark.parametrize(
    ("attributes", "low", "high"),
    [
        ({"valid_range": np.float32([0, 300])}, 0, 300),
        ({"valid_range": np.float32([10, 50])}, 10, 50),
        ({"valid_range": np.int16([0, 400])}, 10, 50),
        ({"valid_max": "50"}, 0, 50),
        ({"valid_min": np.int32(100)}, 20, 300),
    ],
)
def test_what_a_range_masks_is_counted(save, attributes, low, high):
    packed = (10 * FLOW - 100).round().astype("i2")
    path = save(q=(BY_SITE, packed, {**TENTHS, "add_offset": np.float32(10), **attributes}))
    table, notes = read(path)
    is_outside = (low > FLOW) | (high < FLOW)
    assert_allclose(table, np.where(is_outside, np.nan, FLOW), atol=1e-4)
    assert bool(notes) == is_outside.any()
    for doubt in notes.values():
        assert doubt.doubt and f" {is_outside.sum()} value(s) of 'q'" in doubt
        follow(doubt, path)
        assert_allclose(read(path)[0], FLOW, atol=1e-4)


def test_a_rotated_pole_places_no_site(save):
    rotated = {
        "rlon": (("site",), [-5.0, -4.0], {"standard_name": "grid_longitude"}),
        "y": (("site",), [1.0, 2.0], {"long_name": "rotated latitude", "units": "degrees_north"}),
    }
    true = {"lon": (("site",), [10.0, 11.0], {}), "lat": (("site",), [48.0, 49.0], {})}
    assert read(save(**rotated, **true))[0].attrs["nodes"]["0"] == {"longitude": 10, "latitude": 48}
    assert not read(save(**rotated))[0].attrs


def test_variables_that_are_no_observations_are_named(save):
    path = save(
        q=(BY_SITE, FLOW, {"ancillary_variables": "error"}),
        error=(BY_SITE, FLOW / 10, {}),
        checked=(BY_SITE, FLOW.astype("i1") % 2, {"flag_meanings": "no yes"}),
        month=(("month",), [0.0, 31.0], {"units": "days since 2000-01-01"}),
        monthly=(("month", "site"), FLOW[:2], {}),
    )
    with netCDF4.Dataset(path, "a") as dataset:
        pair = dataset.createCompoundType(np.dtype([("a", "f4"), ("b", "i4")]), "pair")
        dataset.createVariable("station", pair, ("site",))
        dataset.createVariable("ragged", dataset.createVLType("i4", "list"), BY_SITE)
    table, notes = read(path)
    assert_array_equal(table, FLOW)
    assert {"error", "checked", "monthly", "ragged"} <= {*notes["other-variables"].columns}
    assert_array_equal(read(path, columns=["error"])[0], FLOW / 10)


def test_a_classic_file_that_is_mostly_header_is_read_unless_it_is_cut(save):
    path = save(form="NETCDF3_CLASSIC", q=(BY_SITE, FLOW, {"comment": 5000 * "x"}))
    assert_array_equal(read(path)[0], FLOW)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(ValueError, match="corrupt"):
        read(path)


def refusal(path, match):
    with pytest.raises(ValueError, match=match) as error:
        read(path)
    return str(error.value)


@pytest.mark.parametrize(
    ("clock", "message", "first_days"),
    [
        (time("months since 2000-01-01", np.arange(60) + 0.5), "not read", MONTHS),
        (time(calendar="360_day"), "not all dates", DAYS),
        (time(values=[*range(59), np.nan]), "gaps", DAYS),
    ],
)
def test_advice_on_times_works(save, monkeypatch, clock, message, first_days):
    path = save(time=clock)
    monkeypatch.chdir(path.parent)
    follow(refusal(path, message), path, first_day="2000-01-01", step="MS")
    table, _ = read("new.nc")
    assert_array_equal(table.index[:30], first_days[:30])
    assert_array_equal(table[:30], FLOW[:30])


@pytest.mark.parametrize("inner", [{"time": time()}, {}], ids=["own times", "times at the top"])
def test_advice_on_groups_works(save, monkeypatch, inner):
    path = save(q=None, time=None if inner else time())
    with netCDF4.Dataset(path, "a") as dataset:
        add(dataset.createGroup("river"), inner | {"q": (BY_SITE, FLOW, {})})
    monkeypatch.chdir(path.parent)
    follow(refusal(path, "'q' is in a group"), path)
    table, _ = read("new.nc")
    assert_array_equal(table, FLOW)
    assert_array_equal(table.index, DAYS)


def test_advice_on_times_for_each_site_works(save, monkeypatch):
    days = np.array([range(60), [*range(1, 60), np.nan]])
    path = save(
        time=(("site", "obs"), days, {"units": "days since 2000-01-01"}),
        start_date=(("site",), days[:, 0], {"units": "days since 2000-01-01"}),
        name=(("site",), ["Ash", "Birch"], {}),
        q=(("site", "obs"), FLOW.T, {}),
    )
    monkeypatch.chdir(path.parent)
    advice = refusal(path, r"own times.*site_column=\['name'\] and columns=\['q'\]")
    follow(advice, path)
    table, _ = read("new.csv", site_column=["name"], columns=["q"])
    assert_array_equal(table.index, DAYS)
    assert_array_equal(table, np.column_stack([FLOW[:, 0], [np.nan, *FLOW[:-1, 1]]]))


def test_advice_on_a_long_table_works(save):
    path = save(
        time=time(values=np.repeat(range(60), 2)),
        gauge=(("time",), ["Ash", "Birch"] * 60, {}),
        q=(("time",), FLOW.ravel(), {}),
    )
    refusal(path, "site_column=")
    assert_array_equal(read(path, site_column=["gauge"])[0], FLOW)


def test_an_axis_of_years(save):
    years = (("year",), np.arange(1950, 2010), {})
    table, _ = read(save(time=None, year=years, q=(("year", "site"), FLOW, {})))
    assert_array_equal(table.index, pd.date_range("1950", periods=60, freq="YS"))
