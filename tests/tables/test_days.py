"""A daily record keeps its days, or gets a doubt whose advice restores them."""

import io
import os
import re
import zoneinfo
from datetime import UTC, date, datetime, time

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

from ptcc_lib import read_table
from ptcc_lib._core.notes import warnings_as_notes
from ptcc_lib.cli import main
from tests.tables import writers

N_SEEDS = int(os.environ.get("PTCC_TEST_SEEDS", "150"))
DAYS = pd.date_range("2019-01-01", periods=400, unit="us")
WEEKDAYS = DAYS[DAYS.day_of_week < 5]
REAL_ZONES = sorted(name for name in zoneinfo.available_timezones() if "/" in name)


def flows(n_rows):
    return np.random.default_rng(0).gamma(3, 10, (n_rows, 2)).round(2)


def observed(days, zone, hour=0):
    """Return the instants, by way of the standard library alone."""
    clock = time(hour, tzinfo=zoneinfo.ZoneInfo(zone))
    return pd.DatetimeIndex([datetime.combine(day, clock).astimezone(UTC) for day in days.date])


def seconds(instants):
    return instants.as_unit("s").asi8


def csv(**dates):
    values = flows(len(next(iter(dates.values()))))
    return pd.DataFrame({**dates, "a": values[:, 0], "b": values[:, 1]}).to_csv(index=False)


def parquet(instants):
    values = flows(len(instants))
    times = pl.Series(instants.tz_localize(None).as_unit("us").to_numpy())
    columns = {"time": times.dt.replace_time_zone("UTC"), "a": values[:, 0], "b": values[:, 1]}
    pl.DataFrame(columns).write_parquet(buffer := io.BytesIO())
    return buffer.getvalue()


def netcdf(starts, ends=None):
    units = {"units": "seconds since 1970-01-01 00:00:00 UTC"}
    variables = {
        "time": (["time"], seconds(starts if ends is None else ends), units),
        "q": (["time", "site"], flows(len(starts)), {}),
    }
    if ends is not None:
        variables["time_bnds"] = (["time", "nv"], np.c_[seconds(starts), seconds(ends)], {})
    return writers.netcdf(variables)


def rds(times, classes=("POSIXct", "POSIXt"), **attributes):
    values = flows(len(times))
    stamps = writers.r_classed(np.asarray(times, float), classes, **attributes)
    rows = {"row.names": [writers.R_NA, -len(times)]}
    columns = {"when": stamps, "a": values[:, 0], "b": values[:, 1]}
    return writers.rds(writers.r_classed(columns, "data.frame", **rows))


FORMATS = {
    "text": lambda t: csv(time=t),
    "Unix": lambda t: csv(timestamp=seconds(t)),
    "parts": lambda t: csv(date=t.date, time=t.strftime("%H:%M"), zone=["UTC"] * len(t)),
    "Parquet": parquet,
    "NetCDF": netcdf,
    "R in UTC": lambda t: rds(seconds(t), tzone="UTC"),
    "R without a zone": lambda t: rds(seconds(t), tzone=""),
}


@pytest.fixture
def read(write):
    """Return the days and the doubts, once it is clear that no value is lost or misplaced."""

    def read_days(content, **options):
        with warnings_as_notes() as notes:
            table = read_table(write({"f": content}) / "f", **options)
        assert_array_equal(table, flows(len(table)))
        return list(table.index.date), [note for note in notes if note.doubt]

    return read_days


def test_a_daily_record_keeps_its_days_or_gets_a_doubt(read):
    for seed in range(N_SEEDS):
        rng = np.random.default_rng(seed)
        zone, form = str(rng.choice(REAL_ZONES)), list(FORMATS)[seed % len(FORMATS)]
        hour = int(rng.choice([0, rng.integers(24), rng.integers(24)]))
        first = pd.Timestamp("2012") + pd.Timedelta(days=rng.integers(4000))
        days = pd.date_range(first, periods=rng.integers(40, 500), freq=rng.choice(["D", "B"]))
        days = days[rng.random(len(days)) > rng.choice([0, 0.05])]
        instants = observed(days, zone, hour)
        content, case = FORMATS[form](instants), f"seed {seed}: {hour}:00 in {zone}, as {form}"

        assert read(content, timezone=zone) == (list(days.date), []), case
        found, doubts = read(content)
        assert all("timezone=" in doubt for doubt in doubts), case
        # The manual names this limit: such stamps are taken to stand for their own day.
        is_usual_stamp = set(instants.time) in ({time(0)}, {time(9)}, {time(12)})
        assert found == list(days.date) or doubts or is_usual_stamp, case


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("zone", "hour"), [("America/New_York", 17), ("America/New_York", 12), ("Europe/Berlin", 16)]
)
def test_times_that_are_midnight_nowhere_stay_as_written(read, form, zone, hour):
    found, doubts = read(FORMATS[form](observed(DAYS, zone, hour)))
    assert found == list(DAYS.date)
    assert len(doubts) == (form == "R without a zone")


@pytest.mark.parametrize("form", ["text", "NetCDF", "R without a zone"])
@pytest.mark.parametrize(
    ("zone", "hour", "days"),
    [
        ("Europe/Berlin", 0, DAYS),
        ("Asia/Beirut", 0, DAYS),  # Its clocks skip a midnight.
        ("Asia/Kolkata", 0, WEEKDAYS),
        ("Pacific/Tarawa", 0, WEEKDAYS),
        ("Australia/Sydney", 9, DAYS),
        ("America/Los_Angeles", 19, WEEKDAYS),
    ],
)
def test_real_zones_restore_the_day_aloud(read, form, zone, hour, days):
    found, [doubt] = read(FORMATS[form](observed(days, zone, hour)))
    assert found == list(days.date) and "timezone=" in doubt


@pytest.mark.parametrize("hour", [2, 15, 22])
def test_a_fixed_hour_in_utc_is_not_moved(read, hour):
    assert read(csv(time=observed(DAYS, "UTC", hour)))[0] == list(DAYS.date)
    assert read(csv(time=observed(WEEKDAYS, "UTC", hour))) == (list(WEEKDAYS.date), [])


def test_a_markets_early_closes_raise_no_doubt(read):
    closes = observed(WEEKDAYS, "America/New_York", 16)
    closes -= pd.to_timedelta(3 * (np.arange(len(closes)) % 100 == 50), "h")
    assert read(csv(time=closes)) == (list(WEEKDAYS.date), [])


def test_the_command_follows_its_own_advice(write, capsys):
    folder = write({"f": csv(time=observed(DAYS, "Asia/Tokyo"))})
    command = ["network", str(folder / "f")]
    assert main(command) == 0
    said = " ".join("".join(capsys.readouterr()).split())
    assert "was dated 2018-12-31" in said
    assert main([*command, *re.search(r'(--timezone) "(.*?)"', said).groups()]) == 0
    assert "a day off" not in " ".join("".join(capsys.readouterr()).split())
    assert main([*command, "--timezone", "Tokio"]) == 1
    assert '--timezone "Tokio" is unknown' in capsys.readouterr().err


def test_the_zone_leaves_local_times_and_plain_dates_alone(read):
    for content in (
        csv(date=DAYS),
        csv(time=DAYS + pd.Timedelta(hours=2)),
        csv(timestamp=seconds(DAYS)),
        netcdf(DAYS),
        rds(seconds(DAYS)),
    ):
        assert read(content, timezone="America/New_York") == (list(DAYS.date), [])


@pytest.mark.parametrize(("zone", "days"), [("Europe/Berlin", DAYS), ("Asia/Tokyo", WEEKDAYS)])
def test_the_zone_settles_utc_that_is_not_marked(read, zone, days):
    content = csv(time=observed(days, zone).tz_localize(None))
    assert "timezone=" in read(content)[1][0]
    assert read(content, timezone=zone) == (list(days.date), [])


@pytest.mark.parametrize("form", FORMATS)
def test_the_zone_puts_hours_on_its_clock(write, read_quietly, form):
    hours = pd.date_range("2019-07-01", periods=60, freq="h", tz="Asia/Kathmandu")
    path = write({"f": FORMATS[form](hours.tz_convert("UTC"))}) / "f"
    table, _ = read_quietly(path, timezone="Asia/Kathmandu")
    assert_array_equal(table.index, hours.tz_localize(None))


PERIODS = {
    "NetCDF": netcdf,
    "two columns": lambda starts, ends: csv(start=starts, end=ends),
    "one cell": lambda starts, ends: csv(slot=starts.astype(str) + " - " + ends.astype(str)),
}


@pytest.mark.parametrize("form", PERIODS)
@pytest.mark.parametrize("start", [-11, -1, 0, 6])
def test_a_period_belongs_to_the_day_that_holds_most_of_it(read, form, start):
    starts = (DAYS + pd.Timedelta(hours=start)).tz_localize("UTC")
    assert read(PERIODS[form](starts, starts.shift(24, "h"))) == (list(DAYS.date), [])


@pytest.mark.parametrize("form", PERIODS)
def test_local_months_and_days_given_in_utc(read, form):
    months = pd.date_range("2019", periods=40, freq="MS")
    edges = observed(months, "Europe/Berlin")
    assert read(PERIODS[form](edges[:-1], edges[1:])) == (list(months.date[:-1]), [])
    edges = observed(DAYS, "Pacific/Auckland")
    content = PERIODS[form](edges[:-1], edges[1:])
    assert "timezone=" in read(content)[1][0]
    assert read(content, timezone="Pacific/Auckland") == (list(DAYS.date[:-1]), [])


def test_hourly_periods_keep_their_starts(write, read_quietly):
    hours = pd.date_range("2019-01-01 23:00", periods=60, freq="h")
    table, _ = read_quietly(write({"f": netcdf(hours, hours.shift(1))}) / "f")
    assert_array_equal(table.index, hours)


def test_exchanges_in_one_column_of_times(read):
    zones = {"a": "America/New_York", "b": "Asia/Kolkata"}
    series = {
        name: pd.Series(values, observed(WEEKDAYS, zone))
        for (name, zone), values in zip(zones.items(), flows(len(WEEKDAYS)).T, strict=True)
    }
    table = pd.DataFrame(series).rename_axis("Date")
    found, [doubt] = read(table.to_csv())
    assert found == list(WEEKDAYS.date) and "'a' at 05:00, 'b' at 18:30" in doubt


@pytest.mark.parametrize(
    ("kind", "step"), [("yearmonth", "MS"), ("yearquarter", "QS"), ("yearweek", "W-MON")]
)
def test_the_periods_of_a_tsibble_count_days(read, kind, step):
    starts = pd.date_range("1990", periods=60, freq=step)
    assert read(rds(seconds(starts) / 86400, [kind, "vctrs_vctr"])) == (list(starts.date), [])


@pytest.mark.parametrize("days", [DAYS, WEEKDAYS, DAYS[:90]])
@pytest.mark.parametrize(
    "form", ["%y/%m/%d", "%y.%m.%d 12:00", "%y-%b-%d", "%d/%m/%y", "%m-%d-%y", "%d-%b-%y"]
)
def test_the_order_of_the_rows_tells_where_the_year_is(read, form, days):
    content = csv(date=days.strftime(form))
    assert read(content) == (list(days.date), [])
    header, *lines = content.splitlines(keepends=True)
    assert read(header + "".join(lines[::-1])) == (list(days.date), [])


def test_years_first_without_zeros(read):
    content = csv(date=[f"{day:%y}/{day.month}/{day.day}" for day in DAYS])
    assert read(content) == (list(DAYS.date), [])


@pytest.mark.parametrize("form", ["%y/%m/%d", "%d/%m/%y"])
def test_each_site_of_a_long_table_may_start_again(write, form):
    parts = {"x": DAYS, "y": DAYS[100:]}
    rows = [f"{day:{form}},{site},{day.day}.5\n" for site in parts for day in parts[site]]
    with warnings_as_notes() as notes:
        table = read_table(write({"f": "date,site,q\n" + "".join(rows)}) / "f")
    assert_array_equal(table.index, DAYS)
    assert not any(note.doubt for note in notes)


@pytest.mark.parametrize(
    "rows", [np.random.default_rng(0).permutation(400), np.arange(20)], ids=["none", "several"]
)
def test_rows_in_order_under_no_reading_or_several_are_a_doubt(write, read_quietly, rows):
    header, *lines = csv(date=DAYS.strftime("%y/%m/%d")).splitlines(keepends=True)
    path = write({"f": header + "".join(lines[row] for row in rows)}) / "f"
    with warnings_as_notes() as notes:
        read_table(path)
    [doubt] = [note for note in notes if note.doubt]
    assert 'date_order="ymd"' in doubt
    table, notes = read_quietly(path, date_order="ymd")
    assert_array_equal(table.index, DAYS[: len(rows)])
    assert "date_order" not in notes


def test_one_impossible_date_does_not_turn_the_others_round(read):
    with pytest.raises(ValueError, match="'31/02/19' is not a date"):
        read(csv(date=DAYS.strftime("%d/%m/%y")).replace("28/02/19", "31/02/19"))


def test_two_digit_years_reach_up_to_this_one(read):
    this_year = date.today().year
    days = pd.DatetimeIndex([f"{year}-01-20" for year in range(this_year - 99, this_year + 1)])
    assert read(csv(date=days.strftime("%d.%m.%y")))[0] == list(days.date)
