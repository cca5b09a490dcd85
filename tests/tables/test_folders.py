"""Nothing is lost in silence, different sites stay apart, and the parts of a series meet."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from ptcc_lib import DataWarning
from ptcc_lib.tables import read_table

DAYS = pd.DatetimeIndex(pd.date_range("2019-12-02", periods=60, unit="us"), name="date", freq=None)
TABLE = pd.DataFrame(np.random.default_rng(0).gamma(3, 10, (60, 2)).round(2), DAYS, ["a", "b"])
YEARS = {2019: TABLE[:30], 2020: TABLE[30:]}
GAUGES = {f"{name}.csv": TABLE[name].rename("flow").to_csv() for name in TABLE}


def flow(values, above=""):
    return above + values.rename("flow").to_csv()


@pytest.mark.parametrize(
    "name",
    [
        "{site}-{year}-{month}.csv",
        "{site}_{year}.txt",
        "{year}/{site}.csv",
        "{year}_{site}.csv",
        "{site} ({month}).csv",
        "{site}_{year}{month}010000-{year}{month}312300.csv",
    ],
)
def test_parts_by_the_dates_in_their_names(write, read_quietly, name):
    files = {
        name.format(site=site, year=year, month=f"{part.index[0]:%m}"): flow(part[site])
        for year, part in YEARS.items()
        for site in part
    }
    assert_frame_equal(read_quietly(write(files))[0], TABLE)


def test_parts_of_a_wide_table_need_no_option(write, read_quietly):
    files = {f"{year}.csv": part.to_csv() for year, part in YEARS.items()}
    assert_frame_equal(read_quietly(write(files))[0], TABLE)


def test_parts_of_two_variables_at_one_site(write, read_quietly):
    files = {
        f"{name}{n}.csv": "Station: Ash\n" + part[name].to_csv()
        for n, part in enumerate(YEARS.values())
        for name in part
    }
    assert_frame_equal(read_quietly(write(files))[0], TABLE.add_prefix("Ash "))


def test_a_later_part_may_revise_a_value(write, read_quietly):
    files = {
        "a_2019.csv": flow(TABLE["a"][:40].mask(DAYS[:40] == DAYS[39], 0.5)),
        "a_2020.csv": flow(TABLE["a"][30:]),
    }
    table, notes = read_quietly(write(files))
    assert_frame_equal(table, TABLE[["a"]])
    assert "differ on 1 of the 10 dates" in notes


def test_parts_of_a_renamed_site(write, read_quietly):
    files = {
        f"{n}.csv": flow(YEARS[year]["a"], f"Station: {n}\nStation no.: 501\n")
        for n, year in (("Ash", 2019), ("Ashe", 2020))
    }
    assert read_quietly(write(files))[0].to_dict() == {"Ash": TABLE["a"].to_dict()}


EARLY, LATE = YEARS[2019]["a"], YEARS[2020]["b"]
NAMESAKES = {
    "lines above": {
        "1.csv": flow(EARLY, "Messstellen-Name:,Neustadt\nMessstellen-Nr.:,501\n"),
        "2.csv": flow(LATE, "Messstellen-Name:,Neustadt\nMessstellen-Nr.:,877\n"),
    },
    "columns": {
        "f.csv": "date,station,id,flow\n"
        + "".join(
            f"{d:%Y-%m-%d},Neustadt,{n},{q}\n"
            for n, part in ((501, EARLY), (877, LATE))
            for d, q in part.items()
        )
    },
    "names of files": {"gauge_501.csv": flow(EARLY), "gauge_877.csv": flow(LATE)},
    "names of files, like other years": {
        "gauge_2011.csv": flow(EARLY),
        "gauge_2016.csv": flow(LATE),
    },
    "names of folders": {"501/flow.csv": flow(EARLY), "877/flow.csv": flow(LATE)},
}


@pytest.mark.parametrize("kind", NAMESAKES)
def test_sites_with_different_numbers_stay_apart(write, read_quietly, kind):
    table, _ = read_quietly(write(NAMESAKES[kind]))
    assert [column.dropna().to_dict() for _, column in table.items()] == [
        EARLY.to_dict(),
        LATE.to_dict(),
    ]


def test_prose_is_passed_over_without_a_doubt(write):
    about = (
        "\n3\n4\n5\n9\nmast\nrope gull tide 3 oak elm\ntime pine lime 12\nrock 14 dune 2019 cove\n"
    )
    with pytest.warns(DataWarning) as caught:
        assert_frame_equal(read_table(write({**GAUGES, "about.txt": about})), TABLE)
    [note] = (warning.message.args[0] for warning in caught)
    assert (note.kind, note.doubt) == ("files", False) and "about.txt" in note


def test_numbers_under_the_name_of_a_document_are_read(write, read_quietly):
    files = {"a.csv": GAUGES["a.csv"], "metadata_b.csv": GAUGES["b.csv"]}
    np.testing.assert_equal(read_quietly(write(files))[0].to_numpy(), TABLE.to_numpy())


def test_numbers_with_unknown_dates_stop_the_reading(write):
    odd = "".join(f"{day:%Y~%j} {value}\n" for day, value in TABLE["a"].items())
    with pytest.raises(ValueError, match=r"c\.txt has no dates.*exclude=\['c\.txt'\]"):
        read_table(write({**GAUGES, "c.txt": odd}))


def test_numbers_in_another_format_are_a_doubt(write):
    with pytest.warns(DataWarning, match="c.json: the file is JSON") as caught:
        assert_frame_equal(
            read_table(write({**GAUGES, "c.json": TABLE.to_json(date_format="iso")})), TABLE
        )
    assert caught[0].message.args[0].doubt


def test_a_note_has_its_kind_and_the_columns_of_every_file(write):
    files = {f"{name}.csv": TABLE[[name]].assign(**{f"{name} by": "x"}).to_csv() for name in TABLE}
    with pytest.warns(DataWarning) as caught:
        read_table(write(files))
    [note] = (warning.message.args[0] for warning in caught)
    assert (note.kind, note.columns, note.doubt) == ("left-out", ("a by", "b by"), False)


BODY = TABLE["a"].to_csv(header=False, lineterminator="\n")
ONE_SERIES = {
    "900": "gauge,id,900\ngauge,name,Ash\nseries,unit,m3/s\nseries,step,Day\nspan,to,2020-01-30\n"
    + BODY,
    "Erlbach": "Messstelle: ,Erlbach\nseit: ,Lage:\n01.01.1976,15\n"
    "Genauigkeit: ,2 Stellen\nDaten:\n" + BODY,
    "price": "day,price,unit,zone A\n" + BODY.replace("\n", ",EUR\n"),
}


@pytest.mark.parametrize("label", ONE_SERIES)
def test_captions_are_no_names_of_columns(write, read_quietly, label):
    table, _ = read_quietly(write({"f": ONE_SERIES[label]}) / "f")
    assert table.to_dict() == {label: TABLE["a"].to_dict()}


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1250", ["ŁĄKA", "ŹRÓDŁO"]),
        ("cp1250", ["Chałupki", "Odra"]),
        ("cp1252", ["Q m³/s", "l’été"]),
    ],
)
def test_code_page_of_a_long_table(write, read_quietly, encoding, labels):
    long = TABLE.set_axis(pd.Index(labels, name="site"), axis=1).unstack().rename("Q")
    path = write({"f": long.to_csv().encode(encoding)}) / "f"
    assert list(read_quietly(path)[0]) == labels
    with pytest.raises(ValueError, match=f'such as encoding="{encoding}"'):
        read_table(path, encoding="utf-8")
