"""Files laid out like those of agencies and vendors, with invented numbers, give these numbers."""

import numpy as np
import pandas as pd
import pytest

from ptcc_lib.tables import read_table

DAYS = pd.date_range("2011-03-14", periods=12, unit="us")
WEEKDAYS = pd.bdate_range("2011-03-14", periods=12, unit="us")
MONTHS = pd.date_range("2011-03-01", periods=12, freq="MS", unit="us")
ASH = np.array([36.7, 37.8, 38.7, 11.5, 35.7, 23.3, 34.6, 14.3, 18.2, 51.1, 18.3, 23.5])
BIRCH = np.array([31.7, 28.1, 36.1, 17.4, 14.5, 23.3, 37.9, 39.1, 48.9, 25.2, 33.1, 10.2])


def rows(form, days=DAYS, other_days=WEEKDAYS):
    """Fill in the dates d and e, the values a and b, a count i, a flag q, and d as numbers."""
    return "".join(
        form.format(
            **{"d": d, "e": e, "a": a, "b": b, "i": i + 1, "q": i // 8},
            unix=int(d.timestamp()),
            serial=(d - pd.Timestamp("1899-12-30")).days,
        )
        + "\n"
        for i, (d, e, a, b) in enumerate(zip(days, other_days, ASH, BIRCH, strict=True))
    )


def rdb(site, column="a"):
    return (
        f"# Site {site}\nagency_cd\tsite_no\tdatetime\t{site[-1]}_00060\t{site[-1]}_00060_cd\n"
        "5s\t15s\t20d\t14n\t10s\n" + rows(f"USGS\t{site}\t{{d:%Y-%m-%d}}\t{{{column}}}\tA:e")
    )


@pytest.fixture
def read(write, read_quietly):
    return lambda content, **options: read_quietly(write({"f.txt": content}) / "f.txt", **options)


def assert_holds(table, columns, days=DAYS):
    expected = pd.DataFrame(columns, pd.DatetimeIndex(days, name="date", freq=None))
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


ONE_SERIES = {
    "USGS": ("1_00060", rdb("01")),
    "GRDC": (
        "Value",
        "# Station: Ash\nYYYY-MM-DD;hh:mm; Value\n" + rows("{d:%Y-%m-%d};--:--;{a:11.3f}"),
    ),
    "NRFA": (
        "39001",
        "file,timestamp,2020-01-02T03:04:05\nstation,id,39001\nstation,name,Ash\n"
        "data,first,2011-03-14\ndata,last,2011-03-25\n" + rows("{d:%Y-%m-%d},{a}"),
    ),
    "NRFA, with gaps flagged": (
        "9",
        "database,id,x\nstation,id,9\ndata,first,2011-03-14\ndata,last,2011-03-25\n"
        + rows("{d:%Y-%m-%d},{a}").replace("11.5", "11.5,E"),
    ),
    "CAMELS": ("0001", rows("0001 {d:%Y %m %d} {a:8.2f} A")),
    "HYDAT": ("Value", " ID,PARAM,YEAR,DD,Value,SYM\n" + rows("02K,1,{d:%Y,%j},{a},")),
    "BoM": (
        "Rain",
        "Product code,Bureau station number,Year,Month,Day,Rain,Quality\n"
        + rows("IDC9,066062,{d:%Y,%m,%d},{a},Y"),
    ),
    "DWD": ("RS", "STATIONS_ID;MESS_DATUM;QN_6; RS;eor\n" + rows(" 44;{d:%Y%m%d};{q}; {a};eor")),
    "KNMI": ("RH", "RH = som (0.1 mm)\n\n# STN,YYYYMMDD, RH\n\n" + rows(" 260,{d:%Y%m%d}, {a}")),
    "ECA&D": ("RR", "STAID, SOUID, DATE, RR, Q_RR\n" + rows("7,10{q},{d:%Y%m%d},{a},{q}")),
    "Hub'Eau": (
        "debit",
        "code_site;date_obs;debit;date_prod;code_statut;code_methode\n"
        + rows("K1;{d:%Y-%m-%d};{a};2022-01-1{q}T10:00:00Z;1{q};{q}"),
    ),
    "past datums above": (
        "Ash",
        "Messstelle:;Ash\nseit:;Höhe:\n01.01.1976;247,12\nWerte:\nDatum;Ash\n"
        + rows("{d:%d.%m.%Y};{a}").replace(".", ",").replace(",03,", ".03."),
    ),
    "prose above": ("Mom", "Made from six lists, all sorted.\n\n,Mom\n" + rows("{d:%Y%m%d},{a}")),
    "CDEC": ("VALUE", "STATION_ID,DATE TIME,VALUE\n" + rows("ASH,{d:%Y%m%d} 0000,{a}")),
    "Nasdaq": ("Close/Last", "Date, Close/Last\n" + rows("{d:%m/%d/%Y}, ${a}")),
    "a datum above": (
        "Level",
        "Station_Name,Ash\nDatum,CD\nTime_Zone,PST\nLevel=Observed\nObs_date,Level\n"
        + rows("{d:%Y/%m/%d},{a}"),
    ),
    "a datum above, and unused names": (
        "Level",
        "Datum,CD\nTime_Zone,PST\nObs_date,Level,ATMS,PSAL,TEMP\n" + rows("{d:%Y/%m/%d},{a},"),
    ),
    "a datum above dates of unknown name": (
        "Level",
        "Gauge,Ash\nVertical datum,NAVD\nZone,UTC\nWhen,Level\n" + rows("{d:%Y/%m/%d},{a}"),
    ),
    "prose about dates above": (
        "Q",
        "Holds the date, time, and flow, as measured\nDate,Q\n" + rows("{d:%Y/%m/%d},{a}"),
    ),
    "keys above, and units below": (
        "Level",
        "Gauge,Ash\nDate,Level\nUTC,feet\n" + rows("{d:%Y/%m/%d},{a}"),
    ),
    "JMA": ("雨", ",北,北,北\n年月,雨,雨,雨\n,,品質情報,均質番号\n" + rows("{d:%Y/%m/%d},{a},8,1")),
    "currency code": ("Kurs", "Datum;Kurs\n" + rows("{d:%Y-%m-%d};{a} EUR")),
    "Datastream": ("ASH", "Name,ASH\nCURRENCY,U$\n" + rows("{d:%Y-%m-%d},{a}")),
    "rows in quotes": ("Q", '"Date,""Q"""\n' + rows('"{d:%Y-%m-%d},""{a}"""')),
    "marked estimates": ("Q", "date,Q\n" + rows("{d:%Y-%m-%d},{a}").replace("11.5", "11.5*")),
    "German months": ("Q", "Datum;Q\n" + rows("{d:%d}. Mär 2011;{a}")),
}


@pytest.mark.parametrize("source", ONE_SERIES)
def test_one_series(read, source):
    label, content = ONE_SERIES[source]
    assert_holds(read(content)[0], {label: ASH})


TWO_SERIES = {
    "dates under any name": "caldt,a,b\n" + rows("{d:%Y%m%d},{a},{b}"),
    "dates with thousands": "caldt;a;b\n" + rows("20,110,3{d:%d};{a};{b}"),
    "day first, packed": "date,a,b\n" + rows("{d:%d%m%Y},{a},{b}"),
    "Unix times": "open_time,a,b\n" + rows("{unix}000,{a},{b}"),
    "abbreviated parts": "Year Mnth Day Hr a b\n" + rows("{d:%Y %m %d} 12\t{a}\t{b}"),
    "running index": "obs,date,a,b\n" + rows("{i},{d:%Y-%m-%d},{a},{b}"),
    "identifier": "date,record_id,a,b\n" + rows("{d:%Y-%m-%d},{unix}{q},{a},{b}"),
    "date of revision": "date,a,updated,b\n" + rows("{d:%Y-%m-%d},{a},{e:%Y-%m-%d},{b}"),
    "dashes": "STATION DATE     a    b\n------- -------- ---- ----\n"
    + rows("XX:0001 {d:%Y%m%d} {a} {b}"),
    "format line": "date,a,b\nYYYY-MM-DD,F8.2,F8.2\n" + rows("{d:%Y-%m-%d},{a},{b}"),
    "decimal commas between spaces": "date a b\n" + rows("{d:%Y-%m-%d} {a} {b}").replace(".", ","),
    "closing remark": "date a b\n" + rows("{d:%Y-%m-%d} {a} {b}").rstrip() + " Provisional",
    "a grade after each series": "date,a,Grade,b,Grade\n" + rows("{d:%Y-%m-%d},{a},{q},{b},-1"),
    "sites above the header, and flags below": ",a,a,a,b,b,b\n年月日,雨,雨,雨,雨,雨,雨\n"
    + ",,品質情報,均質番号,,品質情報,均質番号\n"
    + rows("{d:%Y/%m/%d},{a},8,1,{b},{q},1"),
    "the same, in English": ",a,,b,\nDate,Rain,Rain,Rain,Rain\n,,Quality,,Quality\n"
    + rows("{d:%Y/%m/%d},{a},{q},{b},8"),
    "shuffled dates": "caldt,a,b\n"
    + "".join(sorted(rows("{d:%Y%m%d},{a},{b}").splitlines(True), key=lambda row: row[9:])),
    "no name above the dates": "Daily returns of two industries\n a b\n"
    + rows("{d:%Y%m%d} {a} {b}"),
    "long, with metadata": "date,site,lat,Q,quality\n"
    + rows("{d:%Y-%m-%d},a,45.1,{a},{q}\n{d:%Y-%m-%d},b,46.2,{b},{q}"),
    "exact repeat": "date,a,b,a\n" + rows("{d:%Y-%m-%d},{a},{b},{a}"),
    "long": "date,site,Q\n" + rows("{d:%Y-%m-%d},a,{a}") + rows("{d:%Y-%m-%d},b,{b}"),
    "long, by date": "date,river,Q\n" + rows("{d:%Y-%m-%d},a,{a}\n{d:%Y-%m-%d},b,{b}"),
    "long, no header": rows("a,{d:%Y-%m-%d},{a}") + rows("b,{d:%Y-%m-%d},{b}"),
    "a table for each site": rdb("a") + rdb("b", "b"),
}


@pytest.mark.parametrize("layout", TWO_SERIES)
def test_two_series(read, layout):
    assert_holds(read(TWO_SERIES[layout])[0], {"a": ASH, "b": BIRCH})


@pytest.mark.parametrize(
    ("form", "days"), [("{d:%Y%m}", MONTHS), ("{d:%b-%y}", MONTHS), ("{serial}", WEEKDAYS)]
)
def test_other_steps_under_an_unknown_name(read, form, days):
    assert_holds(read("per,a\n" + rows(form + ",{a}", days))[0], {"a": ASH}, days)


LOOK_ALIKES = {
    "level": [201107, 201106, 201106, 201109, 201103, 201104] * 2,
    "last year": [2011, 1987, 2040, 2003] * 3,
    "index": np.arange(12) ** 2 + 100,
    "Pegel": [*range(130, 120, -1), 121, 121],
    "DOW": ASH,
    "lat": 45.5,
    "measure": 3,
    **dict.fromkeys(["status", "grade", "quality", "code"], (1,) * 8 + (2,) * 4),
}


@pytest.mark.parametrize("is_dated", [False, True])
def test_numbers_that_resemble_dates_flags_or_identifiers_stay(read, is_dated):
    columns = LOOK_ALIKES | {"time": (1000 * ASH).round()} if is_dated else LOOK_ALIKES
    table = pd.DataFrame(columns, DAYS.rename("date") if is_dated else None, dtype=float)
    found, notes = read(table.to_csv(index=is_dated))
    pd.testing.assert_frame_equal(found, table, check_freq=False)
    assert "left out" not in notes


def test_a_count_of_days_is_no_day_of_the_month(read):
    table, _ = read("year,month,frost day\n" + rows("{d:%Y,%m},1{q}", MONTHS))
    assert_holds(table, {"frost day": [10.0] * 8 + [11.0] * 4}, MONTHS)


def test_dashes_for_units_are_no_observation(read):
    table, notes = read("a,b\n-,-\n" + rows("{a},{b}"))
    assert table.to_dict("list") == {"a": list(ASH), "b": list(BIRCH)}
    assert "line 2" in notes
    assert len(read("a,b\n-,-\n1.5,-\n2.5,3\n")[0]) == 3


def test_a_short_first_site_is_no_preamble(read):
    later = "".join(f"USGS\tb\t{day:%Y-%m-%d}\t1.5\tA\n" for day in pd.date_range("2012", "2013"))
    table, _ = read(rdb("a") + rdb("b", "b") + later)
    assert_holds(table.dropna(), {"a": ASH, "b": BIRCH})


@pytest.mark.parametrize("options", [{}, {"columns": ["a", "b"]}])
@pytest.mark.parametrize(
    "content",
    [
        "Date,a,Date,b\n" + rows("{d:%Y-%m-%d},{a},{e:%Y-%m-%d},{b}"),
        "a,,,b,\nDate,Last,,Date,Last\n" + rows("{d:%m/%d/%Y},{a},,{e:%m/%d/%Y},{b}"),
        "y1,m1,d1,a,y2,m2,d2,b\n" + rows("{d:%Y,%m,%d},{a},{e:%Y,%m,%d},{b}"),
    ],
)
def test_series_with_their_own_dates(read, content, options):
    table, notes = read(content, **options)
    assert table["a"].dropna().to_dict() == dict(zip(DAYS, ASH, strict=True))
    assert table["b"].dropna().to_dict() == dict(zip(WEEKDAYS, BIRCH, strict=True))
    assert "own dates" in notes


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        *((word, {}) for word in ("Ice", "Eqp", "#N/A N/A", "ND", "Lücke")),
        ("-999.000", {"na_values": [-999]}),
        ("Frozen", {"na_values": "Frozen"}),
    ],
)
def test_words_and_codes_for_missing(read, cell, options):
    table, _ = read(rdb("01").replace("11.5", cell), **options)
    assert_holds(table, {"1_00060": np.where(ASH == 11.5, np.nan, ASH)})


def test_flow_and_level_are_told_apart(read):
    content = "ID,PARAM,Date,Value\n" + rows("X,1,{d:%Y/%m/%d},{a}\nX,2,{d:%Y/%m/%d},{b}")
    table, notes = read(content)
    assert_holds(table, {"X PARAM 1": ASH, "X PARAM 2": BIRCH})
    assert "columns=['* PARAM 1']" in notes
    assert_holds(read(content, columns=["* PARAM 1"])[0], {"X PARAM 1": ASH})


def test_level_does_not_continue_flow(read):
    flow, level = (
        rows("X,1,{d:%Y/%m/%d},{a}"),
        rows("X,2,{d:%Y/%m/%d},{b}", MONTHS[0] + (DAYS - DAYS[0])),
    )
    table, _ = read("ID,PARAM,Date,Value\n" + flow + level)
    assert_holds(table[["X PARAM 1"]].dropna(), {"X PARAM 1": ASH})


def test_header_and_date_column_are_obeyed(read):
    content = "start,end,a\nfrom,to,Ash\n" + rows("{d:%Y-%m-%d},{e:%Y-%m-%d},{a}")
    assert_holds(read(content, header=1, date_column="end")[0], {"a": ASH}, WEEKDAYS)


def test_sites_in_different_time_zones_meet_in_utc(read):
    hours = pd.date_range("2011-03-14 08:00", periods=12, freq="h", unit="us")
    form = "a,{d:%Y-%m-%d %H:%M},EST,{a}\nb,{e:%Y-%m-%d %H:%M},CST,{b}"
    content = "site,datetime,tz_cd,Q\n" + rows(form, hours - 5 * hours.freq, hours - 6 * hours.freq)
    assert_holds(read(content)[0], {"a": ASH, "b": BIRCH}, hours)


def test_one_of_several_tables(read):
    content = "First\n,a\n" + rows("{d:%Y%m%d},{a}") + "\nSecond\n,a\n" + rows("{d:%Y%m%d},{b}")
    with pytest.raises(ValueError, match=r"1: 'First', 12 rows.*2: 'Second'.*table=1"):
        read(content)
    assert_holds(read(content, table=2)[0], {"a": BIRCH})


def test_annual_table_between_monthly_ones(read):
    years = pd.date_range("2000", periods=12, freq="YS", unit="us")
    monthly = ",a\n" + rows("{d:%Y%m},{a}", MONTHS)
    content = f"Monthly\n{monthly}\nAnnual\n,a\n{rows('{d:%Y},{b}', years)}\nFirms\n{monthly}"
    assert_holds(read(content, table=2)[0], {"a": BIRCH}, years)


def test_days_across_the_columns(read):
    days = pd.date_range("2011-01-01", "2011-06-30", unit="us")
    flow = pd.Series(np.resize(ASH, len(days)), [days.year, days.month, days.day])
    across = flow.unstack().add_prefix("FLOW").rename_axis(["YEAR", "MONTH"])
    assert_holds(read(across.to_csv())[0], {"FLOW": flow.to_numpy()}, days)
    assert read(across.fillna(1.5).to_csv())[0].shape == (6, 31)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("n,station,Q\n" + rows("{i},a,{a}\n{i},b,{b}"), "have no dates to join them on"),
        ('[{"date": "2011-03-14", "Q": "a"}]', "JSON"),
        ("water_year,month,day,Q\n2012,12,31,1.5\n2012,1,1,2.5\n", "Add the calendar year"),
        (
            f"YEAR,DD,{','.join(MONTHS.strftime('%b'))}\n"
            + "".join(f"2011,{day}{',1.5' * 12}\n" for day in range(1, 32)),
            "months run across",
        ),
    ],
)
def test_refused(write, content, message):
    with pytest.raises(ValueError, match=message):
        read_table(write({"f": content}) / "f")


def test_a_line_below_the_header_tells_its_names_apart(read):
    content = ",a,,b,\ndate,Q,Q,Q,Q\n,min,max,min,max\n" + rows("{d:%Y-%m-%d},{a},{b},{b},{a}")
    expected = {"a Q min": ASH, "a Q max": BIRCH, "b Q min": BIRCH, "b Q max": ASH}
    assert_holds(read(content)[0], expected)


@pytest.mark.parametrize("names", ["DatetimeBegin,DatetimeEnd", "PeriodFrom,PeriodTo"])
def test_air_quality_with_its_ends_and_ratings(write, read_quietly, names):
    hours = pd.date_range("2021", periods=13, freq="h", unit="us")
    header = f"Pollutant,Concentration,{names},Validity,Verification\n"
    form = "PM10,{SITE},{d} +01:00,{e} +01:00,{q},2"
    files = {s: header + rows(form.replace("SITE", s), hours[:-1], hours[1:]) for s in "ab"}
    assert_holds(read_quietly(write(files))[0], {"a": ASH, "b": BIRCH}, hours[:-1])
