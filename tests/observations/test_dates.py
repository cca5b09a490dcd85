"""A table in memory and its saved file get the same dates, and a row keeps its day."""

import os

import numpy as np
import pandas as pd
import polars as pl
import pytest

from ptcc_lib import read_table
from ptcc_lib._core.notes import warnings_as_notes
from ptcc_lib.observations import observe
from tests.tables import writers

N_SEEDS = int(os.environ.get("PTCC_TEST_SEEDS", "150"))
GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
DAYS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y %m %d", "%Y.%m.%d", "%d.%m.%Y", "%d %m %Y", "%d/%m-%Y"),
    *("%m/%d/%Y", "%m-%d-%y", "%d.%m.%y", "%d %b %Y", "%d%b%Y", "%d.%b.%Y", "%d - %b - %Y"),
    *("%b %d, %Y", "%b%d %Y", "%A, %B %d, %Y", "%a. %d-%b-%y", "%Y-%b-%d", "%Y年%m月%d日"),
]
CLOCKS = [" %H:%M", "T%H:%M:%S", " %I:%M %p", ", %H:%M", " - %H:%M", "-%H:%M:%S", " %H:%M+0900"]
COMPACT = ["%Y%m%d%H", "%Y%m%d/%H%M", "%Y-%m-%dT%HZ", "%Y-%m-%d %H", "%Y%m%dT%H%M%S.000+01"]
MONTHS = ["%Y-%m", "%YM%m", "%b-%y", "%m/%Y", "%B %Y", "%b%Y", "%Y%m", "%d/%m/%Y", "%m/%d/%Y"]


def written(form):
    return lambda times: {"when": [time.strftime(form) for time in times]}


def counted(origin, unit, name):
    return lambda times: {name: (times - pd.Timestamp(origin)) / pd.Timedelta(1, unit)}


# Each has the step of its rows, and gives the columns that date them.
SPELLINGS = [
    *(("D", written(form)) for form in [*DAYS, "%Y%m%d", "%Y-%m-%d 24:00"]),
    *(("7h", written(form)) for form in COMPACT),
    *(("7h", written(day + clock)) for day in DAYS[::4] for clock in CLOCKS),
    *(("MS", written(form)) for form in MONTHS),
    *(("7h", counted("1970", unit, "timestamp")) for unit in ("s", "ms", "us", "ns")),
    *((step, counted("1899-12-30", "D", "date")) for step in ("D", "7h")),
    ("MS", lambda t: {"when": [f"{GERMAN[time.month - 1]} {time.year}" for time in t]}),
    ("QS", lambda t: {"when": t.to_period("Q").astype(str)}),
    ("W-MON", lambda t: {"when": t.to_period("W").astype(str)}),
    ("7h", lambda t: {"when": [f"{time:%Y-%m-%d %H:%M}-{time.hour + 1:02}:00" for time in t]}),
    ("7h", lambda t: {"when": [f"{time:%d.%m.%Y} {time.hour}:0:0" for time in t]}),
    ("7h", lambda t: {"date": t.date, "time": t.strftime("%H:%M")}),
    ("7h", lambda t: {"date": t.normalize(), "hour": t.hour}),
    ("7h", lambda t: {"year": t.year, "month": t.month, "day": t.day, "hour": t.hour}),
    ("D", lambda t: {"year": t.year, "month": t.month, "day": t.day, "hour": [24] * len(t)}),
    ("D", lambda t: {"year": t.year, "doy": t.day_of_year}),
    ("MS", lambda t: {"year": t.year, "month": t.strftime("%b")}),
    ("D", lambda t: {"date": t.as_unit("s").asi8}),
    ("YS", lambda t: {"Jahr": t.year}),
]


def table_of(dates, n_rows):
    values = np.random.default_rng(0).gamma(3, 10, (2, n_rows)).round(2)
    return pd.DataFrame({**dates, "a": values[0], "b": values[1]})


def in_memory(table):
    found = observe(table, checks="dates")
    return pd.DataFrame(found.values, found.dates, found.labels), found.notes


def from_file(path):
    with warnings_as_notes() as notes:
        table = read_table(path)
    return table, notes


def doubts(notes):
    return [note.kind for note in notes if note.doubt]


@pytest.fixture
def both(tmp_path):
    def read(table):
        table.to_csv(tmp_path / "t.csv", index=False)
        return in_memory(table), from_file(tmp_path / "t.csv")

    return read


def test_a_table_and_its_saved_file_have_the_same_dates(tmp_path):
    for seed in range(N_SEEDS):
        rng = np.random.default_rng(seed)
        step, spell = SPELLINGS[seed % len(SPELLINGS)]
        start = pd.Timestamp("1975") + pd.Timedelta(days=rng.integers(12_000))
        times = pd.date_range(start, periods=rng.integers(50, 90), freq=step, unit="us")
        dates = spell(times)
        table = table_of(dates, len(times))
        rows = [table.index, table.index[::-1], rng.permutation(len(table))][rng.integers(3)]
        given, path = table.loc[rows], tmp_path / str(seed)
        # Only the order of the rows tells whether a year of two digits comes first.
        allowed = set() if isinstance(rows, pd.Index) else {"dates"}
        if rng.random() < 0.8:
            given.to_csv(path, index=False, sep=rng.choice(list(",;\t")))
        else:
            path.write_bytes(writers.xlsx(flow=[list(given), *given.to_numpy(object).tolist()]))
        for found, notes in (
            from_file(path),
            in_memory(given),
            in_memory(given.set_index(list(dates))),
        ):
            case = f"seed {seed}: {given.iloc[0].tolist()}"
            assert list(found.index) == list(times) and set(doubts(notes)) <= allowed, case
            assert np.array_equal(found, table[["a", "b"]]), case


def test_dates_that_could_swap_are_a_doubt_in_memory():
    days = pd.date_range("2015-01-01", periods=12)
    table = table_of({"day": days.strftime("%m/%d/%Y")}, 12)
    found, [note] = in_memory(table)
    assert list(found.index) == list(days) and note.doubt and "month first" in note
    assert in_memory(table.assign(day=pd.to_datetime(table["day"], format="%d/%m/%Y")))[1] == ()


def test_numbers_in_no_order_under_a_vague_name_are_a_doubt(both):
    table = table_of({"time": np.random.default_rng(0).permutation(50) + 20_000}, 50)
    for _, notes in both(table):
        assert doubts(notes) == ["serial-dates"]
    for found, notes in both(table.rename(columns={"time": "duration"})):
        assert list(found) == ["duration", "a", "b"] and not notes


ZONES = ["Asia/Tokyo", "Europe/Berlin", "Europe/London", "America/New_York", "Pacific/Auckland"]


@pytest.mark.parametrize("hour", [0, 16])
@pytest.mark.parametrize("zone", ZONES)
def test_a_zoned_row_keeps_its_day_in_every_format(both, tmp_path, zone, hour):
    days = pd.date_range("2021-01-01", periods=400, unit="us")
    table = table_of({"date": (days + pd.Timedelta(hours=hour)).tz_localize(zone)}, 400)
    text = table.astype({"date": str})
    (tmp_path / "t.xlsx").write_bytes(writers.xlsx(flow=[list(text), *text.to_numpy().tolist()]))
    polars = pl.DataFrame(table.to_dict("list")).with_columns(
        pl.col("date").dt.convert_time_zone(zone)
    )
    polars.write_parquet(tmp_path / "t.parquet")
    for found, notes in (
        *both(table),
        *map(in_memory, (text, table.set_index("date"), polars)),
        *map(from_file, (tmp_path / "t.xlsx", tmp_path / "t.parquet")),
    ):
        assert list(found.index) == list(days) and not doubts(notes)


def in_utc(times):
    utc = times.tz_convert("UTC")
    return [utc, utc.strftime("%Y-%m-%dT%H:%MZ"), utc.as_unit("s").asi8]


@pytest.mark.parametrize(
    ("zone", "step"),
    [*((zone, "B") for zone in ZONES if "America" not in zone), (ZONES[1], "D"), (ZONES[0], "MS")],
)
def test_local_midnights_in_utc_are_guessed_aloud(both, zone, step):
    days = pd.date_range("2001-01-01", periods=300, freq=step, unit="us")
    for stamps in in_utc(days.tz_localize(zone)):
        for found, notes in both(table_of({"date": stamps}, 300)):
            assert list(found.index) == list(days) and doubts(notes) == ["no-zone"]


def test_western_evenings_in_utc_are_guessed_aloud(both):
    closes = pd.date_range("2021-01-04 17:00", periods=300, freq="B", tz="America/Los_Angeles")
    for stamps in in_utc(closes):
        for found, notes in both(table_of({"date": stamps}, 300)):
            assert list(found.index.date) == list(closes.date) and doubts(notes) == ["no-zone"]


def test_times_with_no_zone_stay_but_summer_time_is_a_doubt(both):
    days = pd.date_range("2021-01-01", periods=300, tz="Europe/Berlin")
    for found, notes in both(table_of({"date": days.tz_convert(None)}, 300)):
        assert list(found.index) == list(days.tz_convert(None)) and doubts(notes) == ["no-zone"]
    for _, notes in both(table_of({"date": days.tz_localize(None).shift(23, "h")}, 300)):
        assert not notes


def test_unix_times_from_before_1970(both):
    years = pd.date_range("1950", periods=40, freq="YS", unit="s")
    for found, _ in both(table_of({"date": years.asi8}, 40)):
        assert list(found.index) == list(years)


def test_a_day_that_nothing_tells_stays_and_the_remedy_works(both):
    days = pd.date_range("2021-01-01", periods=60, tz="Asia/Tokyo", unit="us")
    for found, notes in both(table_of({"date": days.tz_convert("UTC")}, 60)):
        assert str(found.index[0].date()) == "2020-12-31" and doubts(notes) == ["no-zone"]
    for remedy in (days, days.date):
        for found, notes in both(table_of({"date": remedy}, 60)):
            assert list(found.index.date) == list(days.date) and not notes


@pytest.mark.parametrize(
    ("start", "step", "zone"),
    [("16:00", "B", "America/New_York"), ("12:00", "D", "UTC"), ("09:00", "D", "UTC")],
)
def test_other_times_in_utc_raise_no_doubt(both, start, step, zone):
    times = pd.date_range(f"2021-01-04 {start}", periods=300, freq=step, tz=zone)
    for stamps in in_utc(times):
        for found, notes in both(table_of({"date": stamps}, 300)):
            assert list(found.index.date) == list(times.date) and not doubts(notes)


def test_hours_through_a_change_of_clocks_stay_in_their_zone(both):
    hours = pd.date_range("2021-03-30", periods=300, freq="h", tz="Australia/Sydney")
    standard = hours.tz_convert("Etc/GMT-10").tz_localize(None)
    for found, _ in both(table_of({"time": hours}, 300)):
        assert list(found.index) == list(standard)


def test_events_that_share_a_zoned_date_keep_it():
    days = pd.date_range("2021-01-01", periods=300, tz="Australia/Sydney").repeat(2)
    found, _ = in_memory(table_of({"date": days}, 600))
    assert list(found.index) == list(days.tz_localize(None))


def test_an_offset_from_before_standard_time(both):
    days = pd.date_range("1880-01-01", periods=50, unit="us")
    for found, _ in both(table_of({"date": days.strftime("%Y-%m-%d 00:00:00+00:53:28")}, 50)):
        assert list(found.index) == list(days)
