"""Re-savings of the example table read alike, or get a message that names the cause."""

import csv
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from ptcc_lib import DataWarning
from ptcc_lib.tables import read_table
from tests.tables.writers import xlsx

EXAMPLE = Path(__file__).parents[2] / "data" / "example.csv"


def load_example():
    frame = pd.read_csv(EXAMPLE, index_col="date", parse_dates=True)
    return frame.set_axis(frame.index.as_unit("us"))


TABLE = load_example().head(60)
UNDATED = TABLE.reset_index(drop=True)
CLEAN = TABLE.to_csv(lineterminator="\n")
HEADER, BODY = CLEAN.split("\n", 1)


def resave(table=TABLE, *, sep=",", number="{:.2f}".format, day="%Y-%m-%d", **options):
    cells = table.map(number).set_axis(table.index.strftime(day))
    return cells.to_csv(sep=sep, lineterminator="\n", **options)


def with_marks(thousands, decimal):
    return lambda value: f"{value:,.2f}".translate({ord(","): thousands, ord("."): decimal})


def edit_sheet(content, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        assert re.search(old, source.read("xl/worksheets/sheet1.xml"))
        for name in source.namelist():
            target.writestr(name, re.sub(old, new, source.read(name)))
    return buffer.getvalue()


ROWS = [["date", *TABLE.columns], *map(list, TABLE.itertuples())]


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return write_and_read


def test_example_table():
    assert_frame_equal(read_table(EXAMPLE), load_example(), check_exact=True)
    assert TABLE.max().max() > 1000  # Otherwise the re-savings have no thousands to separate.


DATE_FORMATS = [
    *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%d%b%Y"),
    *("%A, %B %d, %Y", "%Y-%m-%d 00:00:00", "%m/%d/%Y 12:00:00 AM", "%Y-%m-%dT00:00:00.000Z"),
    *("%Y-%m-%d 00:00:00+09:00", "%Y-%m-%d 00:00:00-0500"),
]
SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{form: resave(day=form) for form in DATE_FORMATS},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "semicolons": resave(sep=";"),
    "tabs": resave(sep="\t"),
    "spaces": resave(sep=" "),
    "padded cells": CLEAN.replace(",", " , "),
    "quoted": resave(quoting=csv.QUOTE_ALL),
    "sep line": "sep=;\n" + resave(sep=";"),
    "exponents": resave(number="{:.8E}".format),
    "decimal comma": resave(sep=";", number=with_marks("", ",")),
    "quoted decimal comma": resave(number=with_marks("", ",")),
    "thousands commas": resave(number=with_marks(",", ".")),
    "thousands points": resave(sep=";", number=with_marks(".", ",")),
    "thousands spaces": resave(sep="\t", number=with_marks("\u202f", ",")),
    "thousands apostrophes": resave(sep=";", number=with_marks("'", ".")),
    "empty rows": "\n" + CLEAN.replace("\n", "\n \n,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "trailing delimiter in rows": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "newest first": resave(TABLE[::-1]),
    "dates last": TABLE.assign(Day=TABLE.index).to_csv(index=False),
    "dates unnamed": TABLE.rename_axis(None).to_csv(),
    "dates as R row names": TABLE.to_csv(index_label=False),
    "dates in three columns": "year,month,day" + HEADER[4:] + "\n" + BODY.replace("-", ","),
    "pandas row numbers": TABLE.reset_index().to_csv(),
    "pandas row numbers twice": TABLE.reset_index().reset_index(names="Unnamed: 0").to_csv(),
    "R row numbers": TABLE.reset_index().rename(lambda i: i + 1).to_csv(index_label=False),
    "numpy header": "# " + CLEAN,
    "xlsx": xlsx(flow=ROWS),
    "xlsx offset": xlsx(flow=[[], *([None, *row] for row in ROWS)]),
    "xlsx text": xlsx(flow=csv.reader(io.StringIO(resave(number=with_marks(".", ","))))),
    "xlsx notes": xlsx(notes=[["Daily flow"], ["Version", 2]], flow=ROWS, empty=[]),
    "xlsx wrong range": edit_sheet(xlsx(flow=ROWS), rb'ref="A1:\w+"', b'ref="A1:B2"'),
}


@pytest.mark.parametrize("kind", SAME)
def test_reads_alike(read, kind):
    assert_frame_equal(read(SAME[kind]), TABLE, check_exact=True)


SERIALS = TABLE.set_axis((TABLE.index - pd.Timestamp("1899-12-30")).days).to_csv()
REPORTED = {
    "title": ("Daily flow, all stations\n\n" + CLEAN, r"1 line.*line 1 \('Daily flow"),
    "comments": ("# from a; b; c\n# 2024, March\n" + CLEAN, "2 line"),
    "comment inside": (CLEAN.replace("\n2015-01-09", "\n# moved\n2015-01-09"), "line 10"),
    "metadata": ("Source,Agency\nDate,2024-01-31\nRows,60\n" + CLEAN, "3 line"),
    "groups": (",North,,,,South,,,\n" + CLEAN, "line 1"),
    "units": (HEADER + "\nday" + ",m3/s" * 8 + "\n" + BODY, "line 2"),
    "total": (CLEAN + "Total" + ",1.5" * 8, "line 62"),
    "footer": (CLEAN + "\nSource: made up\nNo warranty\n", "2 line"),
    "xlsx title": (xlsx(flow=[["Daily flow"], [], *ROWS]), "line 1"),
    "two-digit years": (resave(day="%m/%d/%y"), "two-digit years.*2015-01-01"),
    "day numbers": (SERIALS, "spreadsheet day numbers: 2015-01-01"),
    "time of day": (resave(day="%Y-%m-%d 22:00-05:00"), "2015-01-01 22:00:00 were cut"),
    "shuffled": (resave(TABLE.sample(frac=1, random_state=0)), "were sorted"),
}


@pytest.mark.parametrize("kind", REPORTED)
def test_reads_alike_and_reports(read, kind):
    content, message = REPORTED[kind]
    with pytest.warns(DataWarning, match=message) as caught:
        assert_frame_equal(read(content), TABLE, check_exact=True)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("options", [{"index": False}, {}, {"index_label": False}])
def test_without_dates(read, options):
    assert_frame_equal(read(UNDATED.to_csv(**options)), UNDATED)


def test_without_dates_skips_units_and_total(read):
    with pytest.warns(DataWarning, match="2 line"):
        frame = read("north,south\nmm,mm\n1.5,2\nNA,NA\n3,4\nTotal,6\n")
    np.testing.assert_equal(frame["north"].to_numpy(), [1.5, np.nan, 3])


def test_text_row_labels_become_the_index(read):
    assert read(",a,b\nx,1,2\ny,3,4\n").to_dict("index") == {
        "x": {"a": 1, "b": 2},
        "y": {"a": 3, "b": 4},
    }


@pytest.mark.parametrize("missing", ["", "NA", "n/a", "NaN", "null", "#N/A", "-", ".", "<NA>"])
@pytest.mark.parametrize("mark", ".,")
def test_missing_values_keep_their_rows(read, missing, mark):
    frame = read(f"date;a;b\n2024-01-01;{missing};{missing}\n2024-01-02;1{mark}5;2\n")
    np.testing.assert_equal(frame.to_numpy(), [[np.nan, np.nan], [1.5, 2]])


def test_odd_values_stand(read):
    frame = read("a,b,c,d\n-999,inf,7,\n−1.5,-Inf,7,\n")
    np.testing.assert_equal(
        frame.to_numpy(), [[-999, np.inf, 7, np.nan], [-1.5, -np.inf, 7, np.nan]]
    )


def test_labels_stay_text(read):
    labels = ["06342500", "101", "=A1", "US$ and $", "NA", "1.5", "Wörth", "a,b"]
    table = TABLE.set_axis(labels, axis=1)
    assert_frame_equal(read(table.to_csv()), table)
    assert_frame_equal(read(xlsx(flow=[["date", *labels], *ROWS[1:]])), table)


def test_header_of_numbers_without_dates(read):
    with pytest.warns(DataWarning, match="read as the header"):
        assert list(read("101,102\n1.5,2.5\n3.5,4.5\n")) == ["101", "102"]


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1252", ["Wörth", "Großmünster"]),
        ("cp1251", ["Москва", "Волга"]),
        ("cp932", ["東京", "おおさか"]),
    ],
)
def test_code_page_is_guessed_aloud(read, encoding, labels):
    content = resave(TABLE.iloc[:, :2].set_axis(labels, axis=1)).encode(encoding)
    with pytest.warns(DataWarning, match=f'encoding="{encoding}"'):
        assert list(read(content)) == labels
    assert list(read(content, encoding=encoding)) == labels


def test_columns_selects_orders_and_ignores_text(read):
    content = TABLE.assign(note="checked, 1,5").to_csv()
    assert_frame_equal(read(content, columns=["Elm", "date", "Alder"]), TABLE[["Elm", "Alder"]])


def test_years_are_dates_unless_asked_for(read):
    content = "year,a\n2001,1.5\n2002,2.5\n"
    assert list(read(content).index.year) == [2001, 2002]
    assert list(read(content, columns=["year"])["year"]) == [2001, 2002]


def test_time_column_that_is_no_date_is_reported(read):
    with pytest.warns(DataWarning, match=r"\['time'\] were read as data"):
        assert list(read("time,a\n0.1,1.5\n0.2,2.5\n")) == ["time", "a"]


@pytest.mark.parametrize(
    "content",
    [
        "time,a\n2024-01-31T00:00+01:00,1\n2024-01-31T13:30+01:00,2\n",
        "date,time,a\n31.01.2024,00:00,1\n31.01.2024,1:30 PM,2\n",
    ],
)
def test_sub_daily_times_are_kept(read, content):
    assert list(read(content).index.strftime("%d %H:%M")) == ["31 00:00", "31 13:30"]


def test_repeated_hour_at_the_end_of_summer_time(read):
    with pytest.warns(DataWarning, match=r"UTC\+1"):
        frame = read("time,a\n2024-10-27 02:00+02:00,1\n2024-10-27 02:00+01:00,2\n")
    assert list(frame.index.hour) == [1, 2]


YAHOO = {
    "history": (
        "Date,Close,Volume\n2024-03-29 00:00:00+00:00,1.25,0\n2024-04-01 00:00:00+01:00,1.5,0\n",
        ["Close", "Volume"],
    ),
    "download": (
        "Price,Close,Volume\nTicker,A=X,A=X\nDate,,\n2024-03-29,1.25,0\n2024-04-01,1.5,0\n",
        ["Close", "Volume"],
    ),
    "several tickers": (
        "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n"
        "2024-03-29,1.25,1,1,1\n2024-04-01,1.5,,1,\n",
        ["Close A", "Close B", "Open A", "Open B"],
    ),
    "several tickers, one field": (
        "Price,Close,Close\nTicker,A,B\nDate,,\n2024-03-29,1.25,1\n2024-04-01,1.5,1\n",
        ["A", "B"],
    ),
}


@pytest.mark.parametrize("layout", YAHOO)
def test_yahoo(read, layout):
    content, labels = YAHOO[layout]
    frame = read(content)
    assert list(frame) == labels
    assert frame[labels[0]].to_dict() == {
        pd.Timestamp("2024-03-29"): 1.25,
        pd.Timestamp("2024-04-01"): 1.5,
    }


def test_ambiguous_dates(read):
    content = resave(TABLE.head(12), day="%d/%m/%Y")
    with pytest.raises(ValueError, match=r"line 3: '02/01/2015' is ambiguous.*date_order=\"dmy\""):
        read(content)
    assert_frame_equal(read(content, date_order="dmy"), TABLE.head(12))
    assert list(read(content, date_order="mdy").index.month) == list(range(1, 13))


@pytest.mark.parametrize(("mark", "other"), [",.", ".,"])
def test_ambiguous_numbers(read, mark, other):
    content = f"a;b\n1{mark}234;5\n987;6\n"
    with pytest.raises(ValueError, match=r"column 'a', line 2.*ambiguous.*decimal=\",\""):
        read(content)
    assert read(content, decimal=mark)["a"][0] == 1.234
    assert read(content, decimal=other)["a"][0] == 1234


def test_single_column_with_decimal_commas(read):
    with pytest.raises(ValueError, match='delimiter=";"'):
        read("a\n1,5\n2,25\n")
    assert list(read("a\n1,5\n2,25\n", delimiter=";")["a"]) == [1.5, 2.25]


def test_several_sheets(read):
    content = xlsx(first=ROWS[:9], second=ROWS)
    with pytest.raises(ValueError, match=r"'first', 'second'.*sheet=\"first\""):
        read(content)
    assert_frame_equal(read(content, sheet="second"), TABLE)


def test_stored_numbers_ignore_the_decimal_mark(read):
    frame = read(xlsx(flow=[["a", "b"], [1.234, "2,5"], [2.345, "3,5"]]))
    assert frame.to_dict("list") == {"a": [1.234, 2.345], "b": [2.5, 3.5]}


def test_formulas_need_a_stored_value(read):
    content = xlsx(flow=[["a", "b"], [1, "=A2*2"], [3, 4]])
    with pytest.raises(ValueError, match=r"B2.*no stored value"):
        read(content)
    stored = edit_sheet(content, rb"</f><v ?(/>|></v>)", b"</f><v>2</v>")
    assert list(read(stored)["b"]) == [2, 4]


REFUSED = {
    "text": ("a,b\n1,2\n3,high\n5,6\n", r"column 'b', line 3: 'high'.*columns=\[\.\.\.\]"),
    "text in first row": ("a,b\nabout 1,2.5\n3,4\n5,6\n", "column 'a', line 2: 'about 1'"),
    "text in last row": ("a,b\n1,2\n3,4\n<5,6\n", "column 'a', line 4: '<5'"),
    "spreadsheet error": ("a,b\n1,2\n#DIV/0!,4\n5,6\n", "line 3: '#DIV/0!'"),
    "underscore": ("a,b\n1,2\n1_0,4\n", "line 3: '1_0'"),
    "two decimal marks": ("a;b\n1,5;2\n2.5;4\n", "line 3: '2.5' does not have the decimal mark"),
    "duplicate names": ("date,a,a\n2024-01-01,1,2\n", "'a' occurs 2 times"),
    "unnamed column": ("a,,c\n1,2,3\n4,5,6\n", "line 2: '2'.*no name"),
    "short row": (CLEAN + "2016-01-01,1.5", "line 62 has 2 cell"),
    "long row": ("a,b\n1,2\n3,4,5\n6,7\n", "line 3 has 3 cell"),
    "unquoted decimal comma": ("Tag,a\n2024-01-01,1,5\n2024-01-02,2,5\n", "line 2 has 3 cell"),
    "open quote": ('a,b\n1,2\n3,"4\n5,6\n', "line 3 opens a quote"),
    "repeated date": (CLEAN + BODY, "line 62: '2015-01-01' repeats the date of line 2"),
    "impossible date": (CLEAN.replace("02-28", "02-30"), "line 60: '2015-02-30' is not a date"),
    "unknown date form": ("date,a\n2024T1,1\n2024T2,2\n", "line 2: '2024T1' is not a date"),
    "missing date": (CLEAN.replace("2015-01-01", ""), "line 2: '' is not a date"),
    "both date orders": ("date,a\n13/01/2024,1\n01/14/2024,2\n", "line 3.*not a date"),
    "header only": (HEADER, "no rows of numbers"),
    "dates only": ("date\n2024-01-01\n", "no columns besides dates"),
    "empty": ("", "empty"),
    "empty workbook": (xlsx(flow=[]), "empty"),
    "binary": (bytes(range(256)), "binary"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(99), "corrupt xlsx, xls"),
    "cut xlsx": (xlsx(flow=ROWS)[:900], "corrupt xlsx"),
    "broken sheet": (edit_sheet(xlsx(flow=ROWS), b"</sheetData>", b""), "corrupt xlsx"),
    "wide": ("a," * 5000 + "a\n" + "1," * 5000 + "1\n", "5,001 columns"),
    "wide xlsx": (xlsx(flow=[[1] * 5001]), "5,001 columns"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_refused(read, kind):
    content, message = REFUSED[kind]
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["Oak"]}, "no column 'Oak'.*Alder"),
        ({"columns": ["Elm", "Elm"]}, "only once"),
        ({"delimiter": ";;"}, "one character"),
        ({"decimal": ";"}, 'decimal="."'),
        ({"date_order": "ydm"}, 'date_order="dmy"'),
        ({"encoding": "utf-99"}, "unknown"),
        ({"sheet": "flow"}, "needs an xlsx"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN, **options)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="folder"):
        read_table(tmp_path)


def test_size_limit(read, monkeypatch):
    content = SAME["xlsx"]
    monkeypatch.setattr("ptcc_lib.tables._limits.MAX_BYTES", len(content))
    with pytest.raises(ValueError, match="unpacked workbook is over the limit"):
        read(content)
    with pytest.raises(ValueError, match="file is over the limit"):
        read(content + b" ")
