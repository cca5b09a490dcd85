"""Messages are true, and each option that one names does what it says."""

import ast
import datetime
import io
import re
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest

from ptcc_lib._core.notes import warnings_as_notes
from ptcc_lib.observations import observe
from ptcc_lib.tables import read_table
from tests.tables.writers import parquet, rows_of, xlsx, zipped

DAYS = pd.DatetimeIndex(pd.date_range("2011-03-14", periods=60, unit="us"), name="date", freq=None)
TABLE = pd.DataFrame(np.random.default_rng(0).gamma(3, 10, (60, 2)).round(2), DAYS, ["a", "b"])
CSV = TABLE.to_csv()
LONG = TABLE.rename_axis(columns="site").stack().rename("Q").reset_index()
GAUGES = {f"{name}.csv": TABLE[name].rename("flow").to_csv() for name in TABLE}


def claims(rate, seed=0):
    rng = np.random.default_rng(seed)
    days = pd.date_range("2015-01-01", periods=int(300 / rate), unit="us", name="date")
    days = days.repeat(rng.poisson(rate, len(days)))
    return pd.DataFrame(rng.lognormal(5, 1, (len(days), 2)).round(), days, ["house", "goods"])


@pytest.fixture
def read(write):
    def read(files, **options):
        path = write(files) if isinstance(files, dict) else write({"f": files}) / "f"
        with warnings_as_notes() as notes:
            table = read_table(path, **options)
        return table, notes

    return read


def doubts(notes):
    return [note.kind for note in notes if note.doubt]


# The files, the options, some words of the message, and the columns after each piece of advice.
CASES = {
    "order of dates": (TABLE[18:28].to_csv(date_format="%d/%m/%Y"), {}, "ambiguous", ["ab", "ab"]),
    "decimal mark": ("a;b\n1,234;5\n987;6\n", {}, "ambiguous", ["ab", "ab"]),
    "wrong decimal mark": ("a;b\n1,5;5\n2,25;6\n", {"decimal": "."}, "decimal mark", ["ab"]),
    "two decimal marks": ("a;b\n1,5;2\n2.5;4\n", {}, "decimal mark", []),
    "word": (CSV + "2012-01-01,high,2\n", {}, "not a number", ["ab", "b"]),
    "one name twice": (TABLE.assign(c=1.5).to_csv(header=list("aab")), {}, "occurs 2", ["b"]),
    "one name throughout": (TABLE.to_csv(header=list("aa")), {}, "occurs 2", []),
    "unknown dates": (TABLE.to_csv(date_format="%Y~%j"), {}, "not a date", ["ab"]),
    "durations": ("time,a\n0.1,1.5\n0.2,2.5\n", {}, "as data", ["a"]),
    "header of numbers": (
        "1,2\n1.5,2.5\n3.5,4.5\n",
        {},
        "only numbers",
        [["column 1", "column 2"]],
    ),
    "header like a row": ("1,2\n3,4\n5,6\n", {}, "no header", ["12"]),
    "one column": ("a\n1,5\n2,25\n", {}, "2 cells", ["a", ["column 1", "column 2"]]),
    "code page": (CSV.replace("b", "ö").encode("cp1252"), {"encoding": "utf-8"}, "valid", ["aö"]),
    "sheets": (xlsx(a=rows_of(TABLE[["a"]]), b=rows_of(TABLE[["b"]])), {}, "all hold", ["a", "ab"]),
    "stacked tables": (CSV + (TABLE + 1).to_csv(), {}, "repeats the date", ["ab"]),
    "site twice": (
        "".join(f"Station: a\n{n}\n" + (TABLE["a"] + len(n)).to_csv() for n in ("raw", "checked")),
        {},
        "twice",
        ["a"],
    ),
    "sites under a flag's name": (
        LONG.rename(columns={"site": "code"}).to_csv(index=False),
        {},
        "dates repeat",
        ["ab"],
    ),
    "two keys": (
        LONG.assign(x=list("uvvu") * 30).rename(columns={"site": "y"}).to_csv(index=False),
        {},
        "each of",
        ["ab"],
    ),
    "own dates": (
        TABLE[["a"]].assign(seen=DAYS.shift(3, "D"), b=TABLE["b"]).to_csv(),
        {},
        "own dates",
        ["ab"],
    ),
    "years across": (
        "name,2001,2002,2003\nu,1.5,2.5,3.5\nv,4.5,5.5,6.5\n",
        {},
        "across the header",
        [["2001", "2002", "2003"]],
    ),
    "several columns": (
        {**GAUGES, "c.csv": TABLE.set_axis(["flow", "level"], axis=1).to_csv()},
        {},
        "several candidate",
        ["abc", ["a", "b", "flow", "level"], "ab"],
    ),
    "faulty file": ({**GAUGES, "c.csv": CSV + "2011-02-30,1,2\n"}, {}, "not a date", ["ab"]),
    "events among series": (
        {**GAUGES, "c.csv": claims(2)[["house"]].to_csv()},
        {},
        "cannot be joined",
        ["ab"],
    ),
    "repeats that no column explains": (CSV + CSV.partition("\n")[2], {}, "repeats the date", []),
}


@pytest.mark.parametrize("kind", CASES)
def test_every_option_that_is_advised_works(read, kind):
    files, options, words, expected = CASES[kind]
    try:
        message = " ".join(note for note in read(files, **options)[1] if words in note)
    except ValueError as error:
        message = str(error)
    assert words in message
    advice = re.findall(r"""(\w+)=(\d+|"[^"]*"|'[^']*'|\[['"].*?\])""", message)
    found = []
    for name, value in advice:
        table, notes = read(files, **options | {name: ast.literal_eval(value)})
        assert not any(words in note for note in notes)
        found.append(list(table))
    assert found == list(map(list, expected))


@pytest.mark.parametrize("rate", [0.1, 0.5, 1, 5])
@pytest.mark.parametrize("step", [1, -1])
def test_a_list_of_events_is_read_as_in_memory(read, rate, step):
    events = claims(rate)[::step]
    causes = np.random.default_rng(1).choice(["fire", "flood"], len(events))
    expected = observe(events, checks="dates")
    for saved in (events, events.assign(cause=causes)):
        table, notes = read(saved.to_csv())
        found = observe(table, checks="dates")
        assert np.array_equal(found.values, expected.values) and found.dates.equals(expected.dates)
        assert found.notes == expected.notes and "events" in [note.kind for note in notes]


def test_two_records_end_to_end_are_no_events(read):
    both = pd.concat([TABLE["a"], TABLE["b"][:30]]).to_frame("Q")
    with pytest.raises(ValueError, match="need a column that says which"):
        read(both.to_csv())
    table, _ = read(both.assign(x=["a"] * 60 + ["b"] * 30).to_csv(), site_column=["x"])
    pd.testing.assert_frame_equal(table.dropna(), TABLE[:30])


@pytest.mark.parametrize("n_short", [1, 20, 59])
@pytest.mark.parametrize("sep", ",;\t")
def test_lines_that_omit_their_empty_last_cells(read, n_short, sep):
    table = TABLE.assign(c=TABLE["a"] + 1)
    table.iloc[:n_short, 2] = table.iloc[0, 1] = np.nan
    found, [note] = read(re.sub(f"{sep}+\n", "\n", table.to_csv(sep=sep, lineterminator="\n")))
    pd.testing.assert_frame_equal(found, table)
    assert note.startswith(f"f: {n_short} line(s) stop short") and note.doubt == (n_short == 1)


@pytest.mark.parametrize(
    "content",
    [
        CSV + "2012-01-01,1.5\n2012-01-02,1.5,\n",
        (CSV + "2012-01-01,1\n2012-01-02,1,2\n").replace(",", " "),
    ],
    ids=["others write theirs", "spaces"],
)
def test_a_line_that_may_have_lost_any_cell_is_refused(read, content):
    with pytest.raises(ValueError, match="line 62 has 2 cell"):
        read(content)


@pytest.mark.parametrize(
    ("names", "is_doubt"),
    [
        (["^NRT", "^STH", "VALE"], False),
        (["Passau", "Achleiten", "Hofkirchen"], False),
        (["Flow", "Level", "Rain"], True),
        (["Q_obs", "Pegelhöhe", "Regen"], True),
        (["Menge", "Menge", "Stand"], True),
    ],
)
def test_columns_named_after_their_series_do_not_differ(read, names, is_doubt):
    files = {f"{i}.csv": (TABLE["a"] + i).rename(name).to_csv() for i, name in enumerate(names)}
    assert doubts(read(files)[1]) == ["different-columns"] * is_doubt
    assert not doubts(read(files, exclude=["1", "2"])[1])


@pytest.mark.parametrize("options", [{}, {"columns": ["a", "b"]}])
@pytest.mark.parametrize(
    "dates",
    [
        DAYS.strftime("%Y~%j").rename(""),
        DAYS.strftime("%Y~%j").rename("slot"),
        pd.Index(1990 + np.arange(60) / 12, name="t"),
        pd.Index(2_455_000.5 + np.arange(60), name="date"),
    ],
    ids=["unnamed", "named", "fractional years", "Julian days"],
)
def test_dates_are_never_dropped_without_a_doubt(read, dates, options):
    assert doubts(read(TABLE.set_axis(dates).to_csv(), **options)[1])


def with_deflate64(archive):
    content = bytearray(archive)
    content[8] = content[content.rindex(b"PK\x01\x02") + 10] = 9
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_deflate64(zipped({"f.csv": CSV})), "stored in a way that is not read"),
        (zipped({"[Content_Types].xml": "<a/>", "word/document.xml": "<a/>"}), "No table"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "Word document"),
    ],
    ids=["Deflate64", "docx", "doc"],
)
def test_a_valid_file_that_is_not_read_is_not_called_corrupt(read, content, message):
    with pytest.raises(ValueError, match=message) as error:
        read(content)
    assert "corrupt" not in str(error.value)


def far_parquet():
    never = pl.lit(datetime.date.max.toordinal()).cast(pl.Date)
    frame, buffer = pl.DataFrame(TABLE.reset_index().to_dict("list")), io.BytesIO()
    frame.with_columns(expires=never).write_parquet(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [zipped({"content.xml": "<a/>", "f.csv": CSV}), "#" * 256 + "mustard\n" + CSV, far_parquet()],
    ids=["like a workbook", "like a tar", "beyond the year 9999"],
)
def test_odd_but_valid_files_are_read(read, content):
    np.testing.assert_equal(read(content)[0].to_numpy(), TABLE.to_numpy())


@pytest.mark.parametrize("flag", ["value_ok", "Prüfwert", "rain gauge state", "FlowCheck"])
@pytest.mark.parametrize("is_long", [False, True])
def test_a_column_of_flags_is_never_advised(read, flag, is_long):
    rows = LONG.assign(**{flag: [1, 1, -1, 2] * 30})[["date", "site", flag, "Q"]]
    parts = {"f": rows} if is_long else dict(list(rows.groupby("site")))
    files = {f"{name}.csv": part.to_csv(index=False) for name, part in parts.items()}
    with pytest.raises(ValueError, match="several candidate") as error:
        read(files)
    advised = ast.literal_eval(re.search(r"columns=(\[.*?\])", str(error.value))[1])
    pd.testing.assert_frame_equal(read(files, columns=advised)[0], TABLE)


HOURS = {
    "no header": [None] * 24,
    "numbers": [str(hour) for hour in range(24)],
    "codes": [f"H{hour:02}" for hour in range(1, 25)],
    "twelve-hour clock": [f"{hour}{half}" for half in ("am", "pm") for hour in range(1, 13)],
    "half hours": [f"period {number}" for number in range(1, 49)],
    "every third": [f"Q {hour:02}:00" for hour in range(0, 24, 3)],
}


def gauges_of_days(names, has_flags=False):
    """Two files with a row for each day."""
    rng, files = np.random.default_rng(0), {}
    for site in "ab":
        columns = []
        for number, name in enumerate(names):
            columns.append(pd.Series(rng.gamma(3, 10, 60).round(2), DAYS, name=name))
            if has_flags:
                columns.append(pd.Series(rng.integers(2, size=60), DAYS, name=f"V{number}"))
        files[f"{site}.csv"] = pd.concat(columns, axis=1).to_csv(header=names[0] is not None)
    return files


@pytest.mark.parametrize("kind", HOURS)
@pytest.mark.parametrize("has_flags", [False, True])
def test_no_single_hour_is_advised(read, kind, has_flags):
    files = gauges_of_days(HOURS[kind], has_flags)
    with pytest.raises(ValueError, match="hours run across") as error:
        read(files)
    assert re.findall(r"columns=(\[.*?\])", str(error.value)) == ['["*"]']
    assert read(files, columns=["*"])[0].shape == (60, 2 * len(HOURS[kind]) * (1 + has_flags))


def test_other_numbered_columns_are_no_hours(read):
    with pytest.raises(ValueError, match="several candidate"):
        read(gauges_of_days([f"depth {number}" for number in range(10)]))


@pytest.mark.parametrize(
    ("module", "content"),
    [
        ("python_calamine", xlsx(a=rows_of(TABLE))),
        ("arro3.core", parquet(TABLE)),
        ("charset_normalizer", CSV.replace("b", "降水量の合計").encode("cp932")),
        ("netCDF4", b"CDF\x01"),
    ],
    ids=["workbook", "Parquet", "code page", "NetCDF"],
)
def test_a_failed_import_is_not_called_damage(read, monkeypatch, module, content):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=r"package.*Install") as error:
        read(content)
    assert "corrupt" not in str(error.value)
