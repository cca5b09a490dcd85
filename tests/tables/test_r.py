"""R's dates, zones and workspaces. The files in r_files come from R itself."""

import re
import shutil
import struct
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from ptcc_lib.tables import _limits, read_table
from tests.tables.writers import R_NA, R_NULL, r, r_classed, r_frame, r_matrix, rda, rds

R_FILES = Path(__file__).parent / "r_files"


def dated(start, step="D", n_rows=400):
    index = pd.date_range(start, periods=n_rows, freq=step, unit="us")
    values = np.random.default_rng(0).gamma(3, 10, (n_rows, 2)).round(2)
    return pd.DataFrame(values, pd.DatetimeIndex(index, name="date", freq=None), ["a", "b"])


DAILY, MONTHLY, YEARLY = dated("2015"), dated("1950-03", "MS"), dated("1950", "YS", 60)
DAY_NUMBERS = (DAILY.index - pd.Timestamp("1970")).days.to_numpy(float)


def seconds(times, zone):
    return (times.tz_localize(zone) - pd.Timestamp("1970", tz="UTC")).total_seconds()


def frame(table, row_names=None, **first):
    rows = {"row.names": row_names or [R_NA, -len(table)]}
    return r_classed({**first, **{name: table[name] for name in table}}, "data.frame", **rows)


def timed(table, zone, **attributes):
    times = r_classed(seconds(table.index, zone), ["POSIXct", "POSIXt"], **attributes)
    return frame(table, time=times)


def series(table, kind, **attributes):
    return r_matrix(table, **{"class": kind}, **attributes)


@pytest.fixture
def read(write):
    """Return the table and its doubts."""

    def read_content(content, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            table = read_table(write({"f": content}) / "f", **options)
        return table, [note for warning in caught if (note := warning.message.args[0]).doubt]

    return read_content


@pytest.mark.parametrize(
    "name",
    [
        "workspace.rda",
        "ascii.rds",
        "unclassed.rds",
        "falling.rds",
        "row_names.rds",
        "posixlt.rds",
        "across.rds",
        "long.rds",
    ],
)
def test_files_that_r_wrote(read, name):
    table, doubts = read((R_FILES / name).read_bytes())
    values = {"a": [1.5, 4, 2.5, np.nan, 8, 3], "b": [7, 2, 9.5, 1, 6, 4]}
    assert_frame_equal(table, pd.DataFrame(values, DAILY.index[:6]))
    assert not doubts


def test_a_table_is_found_among_many_objects(read):
    others = {f"v{number}": r([0.5]) for number in range(2000)}
    table, _ = read(rda(**others, flow=timed(DAILY, "UTC")))
    assert_frame_equal(table, DAILY)


ZONES = [
    "Europe/Berlin",
    "Europe/London",
    "Asia/Kathmandu",
    "Asia/Tokyo",
    "Australia/Adelaide",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/St_Johns",
    "America/New_York",
    "America/Anchorage",
    "Pacific/Honolulu",
]


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize(
    "table", [DAILY, DAILY[DAILY.index.day_of_week < 5]], ids=["all", "weekdays"]
)
def test_local_midnights_keep_their_day(read, table, zone):
    guessed, [doubt] = read(rds(timed(table, zone, tzone="")))
    assert_frame_equal(guessed, table)
    assert "local midnights" in doubt and "tzone" in doubt
    told, doubts = read(rds(timed(table, zone, tzone=zone)))
    assert_frame_equal(told, table)
    assert not doubts


@pytest.mark.parametrize(
    ("zone", "hour"), [("UTC", 12), ("America/New_York", 9), ("America/New_York", 16)]
)
def test_other_times_of_day_are_not_moved_to_the_next_day(read, zone, hour):
    table = DAILY[DAILY.index.day_of_week < 5] if hour == 16 else DAILY
    found, [doubt] = read(rds(timed(table.shift(hour, "h"), zone)))
    assert_frame_equal(found, table)
    assert "UTC" in doubt


def test_hours_without_a_zone_are_a_doubt_and_midnights_in_utc_are_none(read):
    hourly = dated("2015", "h")
    table, doubts = read(rds(timed(hourly, "Asia/Tokyo")))
    assert table.index[0] == pd.Timestamp("2014-12-31 15:00") and len(doubts) == 1
    assert not read(rds(timed(DAILY, "UTC")))[1]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("GMT+1", "Etc/GMT+1"),
        ("UTC-10", "Etc/GMT-10"),
        ("<+0530>-5:30", "Asia/Kolkata"),
        ("EST5EDT", "America/New_York"),
    ],
)
def test_zones_as_posix_names_them(read, written, meant):
    hourly = dated("2015-07", "h")
    table, doubts = read(rds(timed(hourly, meant, tzone=written)))
    assert_frame_equal(table, hourly)
    assert not doubts


OLD = dated("1880")
MONTHS = 1950 + np.arange(2, 402) / 12
IN_NEW_YORK = seconds(DAILY.index, "America/New_York")
DATED = {
    "timeSeries": (series(DAILY, "timeSeries", positions=IN_NEW_YORK, FinCenter="NewYork"), DAILY),
    "xts of dates": (
        series(DAILY, "xts", index=r(86400 * DAY_NUMBERS, tzone="America/Chicago", tclass="Date")),
        DAILY,
    ),
    "zoo of years": (series(YEARLY, "zoo", index=list(range(1950, 2010))), YEARLY),
    "zoo of fractions of years": (series(MONTHLY, "zoo", index=MONTHS), MONTHLY),
    "zoo of yearmon": (series(MONTHLY, "zoo", index=r_classed(MONTHS, "yearmon")), MONTHLY),
    "chron": (frame(DAILY, day=r_classed(DAY_NUMBERS - 1, "dates", origin=[1, 2, 1970])), DAILY),
    "years as row numbers": (frame(YEARLY, list(range(1950, 2010))), YEARLY),
    "before standard time": (timed(OLD, "Europe/Berlin", tzone="Europe/Berlin"), OLD),
    "a column of times of day": (
        frame(
            dated("2015", "h"),
            date=r_classed(DAY_NUMBERS[np.arange(400) // 24], "Date"),
            time=r_classed(np.arange(400) % 24 * 3600.0, ["hms", "difftime"]),
        ),
        dated("2015", "h"),
    ),
}


@pytest.mark.parametrize("kind", DATED)
def test_dates_are_kept(read, kind):
    table, doubts = read(rds(DATED[kind][0]))
    assert_frame_equal(table, DATED[kind][1])
    assert not doubts


DAYS = r_classed(DAY_NUMBERS, "Date")
UNDATED = {
    "trading days": rds(series(DAILY, "ts", tsp=[1991.5, 1991.5 + 399 / 260, 260.0])),
    "an unknown class": rds(series(DAILY, "zoo", index=r_classed(DAY_NUMBERS, "tick"))),
    "beside the table": rda(x=r_matrix(DAILY), when=DAYS),
    "in an attribute": rds(r_matrix(DAILY, dates=DAYS)),
}


@pytest.mark.parametrize("kind", UNDATED)
def test_dates_that_are_not_used_are_a_doubt(read, kind):
    table, doubts = read(UNDATED[kind])
    assert_frame_equal(table, DAILY.reset_index(drop=True))
    assert [doubt.kind for doubt in doubts] == ["undated"]


def test_a_series_that_only_counts_is_no_doubt(read):
    assert not read(rds(series(DAILY, "ts", tsp=[1.0, 400.0, 1.0])))[1]


def test_row_names_that_repeat_are_named(write, read_quietly):
    content = rds(r_matrix(DAILY, list(DAILY.index.strftime("%Y"))))
    assert "row names, such as '2015', '2016'" in read_quietly(write({"f": content}) / "f")[1]


SIDEWAYS = r(DAILY.to_numpy().ravel(), dim=[2, 400], dimnames=[r(["a", "b"]), R_NULL])


def test_sites_in_rows_are_refused_unless_they_are_meant(read):
    with pytest.raises(ValueError, match=r'row for each site.*columns=\["\*"\]'):
        read(rds(SIDEWAYS))
    assert read(rds(SIDEWAYS), columns=["*"])[0].shape == (2, 400)


def test_advice_names_the_observations(read):
    rng = np.random.default_rng(0)
    observations = rng.normal(size=(5, 60))
    content = rda(
        distances=r(rng.random(3600), dim=[60, 60]),
        places=r_matrix(pd.DataFrame(rng.random((60, 6)), columns=["lon", "lat", *"wxyz"])),
        flags=r([0, 1] * 150, dim=[5, 60]),
        heights=r(rng.random(120), dim=[60, 2]),
        obs=r(observations.T.ravel(), dim=[5, 60]),
    )
    with pytest.raises(ValueError, match="table=") as error:
        read(content)
    table, _ = read(content, table=int(re.search(r"table=(\d)", str(error.value))[1]))
    np.testing.assert_array_equal(table, observations)


WEAK_REFERENCE = struct.pack(">i", 23)
ADVISED = {
    "no zone": rds(timed(DAILY, "Europe/Berlin")),
    "no zone in a zoo": rds(
        series(DAILY, "zoo", index=r_classed(seconds(DAILY.index, "Europe/Berlin"), "POSIXct"))
    ),
    "sites in rows": rda(x=SIDEWAYS, when=DAYS),
    "dates beside the table": UNDATED["beside the table"],
    "dates named x": rda(dat=r_matrix(DAILY), x=DAYS),
    "dates in a list": rds(r({"flow": r_matrix(DAILY), "when": DAYS})),
    "dates under awkward names": rda(**{"my data": r([r_matrix(DAILY), r({"the days": DAYS})])}),
    "dates in an attribute": rda(flow=r_matrix(DAILY, dates=DAYS)),
    "sites in rows, and dates named x": rda(flow=SIDEWAYS, x=DAYS),
    "an object that is not read": rda(x=r_frame(DAILY), weak=WEAK_REFERENCE),
}


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("kind", ADVISED)
def test_advice_works_in_r(read, tmp_path, kind):
    try:
        _, [advice] = read(ADVISED[kind])
    except ValueError as error:
        advice = str(error)
    assert "corrupt" not in advice
    code = re.search(r'as in (saveRDS.*?"x.rds"\)|attr.*Berlin")', advice)[1]
    opening = 'load("f")' if ADVISED[kind].startswith(b"RD") else 'x <- readRDS("f")'
    saving = "" if "saveRDS" in code else 'saveRDS(x, "x.rds")'
    subprocess.run(["Rscript", "-e", f"{opening}; {code}; {saving}"], cwd=tmp_path, check=True)
    table, doubts = read((tmp_path / "x.rds").read_bytes())
    assert_frame_equal(table, DAILY)
    assert not doubts


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (ADVISED["dates named x"], "data.frame(date = x, dat)"),
        (ADVISED["dates in a list"], "data.frame(date = x$when, x$flow)"),
        (rda(flow=timed(DAILY, "Europe/Berlin")), 'attr(flow[["time"]], "tzone")'),
        (rda(rain=r(np.ones(48), dim=[2, 3, 4, 2])), "saveRDS(rain[, , 1, 1]"),
    ],
    ids=["workspace", "list", "zone", "grid"],
)
def test_advice_calls_objects_by_their_names_in_r(read, content, advice):
    try:
        _, [message] = read(content)
    except ValueError as error:
        message = str(error)
    assert advice in message


def point(x, y):
    """As R writes all points but the first, the name of the class refers to the first symbol."""
    classed = r_classed([x, y], ["XY", "POINT", "sfg"])
    return re.sub(rb"\0\0\0\x01\0\0\x80\x09\0\0\0\x05class", b"\0\0\x01\xff", classed)


def long_table(**others):
    days = r_classed(np.repeat(DAY_NUMBERS, 2), "Date")
    columns = {"date": days, "station": ["a", "b"] * 400, "flow": DAILY.to_numpy().ravel()}
    return rds(r_classed(columns | others, "data.frame", **{"row.names": [R_NA, -800]}))


CODES = ["Flow", "m³/s", "approved"]
# The further columns, and the rows of such a table that must fit the budget.
LONG = {
    "text that repeats": ({word: [word] * 800 for word in CODES}, 1_500_000),
    "the stations' points": ({"at": [point(1.5, 50.0), point(2.5, 51.0)] * 400}, 1_500_000),
    "a new point in each row": ({"at": [point(x, 50.0) for x in np.arange(800.0)]}, 500_000),
}


@pytest.mark.parametrize("kind", LONG)
def test_a_long_table_counts_as_what_it_takes(read, monkeypatch, kind):
    others, n_rows = LONG[kind]
    monkeypatch.setattr(_limits, "MAX_CELLS", _limits.MAX_CELLS * 800 // n_rows)
    table, doubts = read(long_table(**others))
    assert_frame_equal(table, DAILY)
    assert not doubts


def test_strings_that_all_differ_count_in_full(read, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_CELLS", _limits.MAX_CELLS * 800 // 1_500_000)
    with pytest.raises(ValueError, match="over the limit"):
        read(long_table(**{word: [f"{word} {row}" for row in range(800)] for word in CODES}))


def test_columns_that_start_alike_are_kept_apart(read):
    table = DAILY.assign(b=DAILY["a"], c=DAILY["a"])
    table.iloc[-1, 1] = 0.5
    assert_frame_equal(read(rds(r_frame(table)))[0], table)


@pytest.mark.parametrize(
    ("module", "content", "advice"),
    [
        ("rdata.parser", rds(r_frame(DAILY)), "pip install rdata=="),
        ("rdata.parser._xdr", rds(r_frame(DAILY)), "pip install rdata=="),
        ("rdata.parser._ascii", (R_FILES / "ascii.rds").read_bytes(), "Install"),
    ],
    ids=["rdata", "its binary parser", "its parser of text"],
)
def test_a_failed_import_is_not_called_damage(read, monkeypatch, module, content, advice):
    monkeypatch.delitem(sys.modules, "ptcc_lib.tables._formats.r_parser", raising=False)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"could not be imported.*{advice}") as error:
        read(content)
    assert not re.search("corrupt|download", str(error.value), re.I)


def test_the_advised_rdata_is_the_one_required(read, monkeypatch):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    monkeypatch.delitem(sys.modules, "ptcc_lib.tables._formats.r_parser", raising=False)
    monkeypatch.setitem(sys.modules, "rdata.parser", None)
    with pytest.raises(ValueError, match="pip install") as error:
        read(rds(r_frame(DAILY)))
    assert str(error.value).split()[-1] in project["project"]["dependencies"]
