"""Write out R's dates and times, each on the day on which it was observed."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ptcc_lib._core.dates._real_zones import guess_days
from ptcc_lib._core.dates.calendar import is_daily, lie_among_years
from ptcc_lib._core.dates.text import offset_in
from ptcc_lib.tables._cells import Notes, cells_of
from ptcc_lib.tables._formats.r_objects import RObject
from ptcc_lib.tables._limits import CELLS_IN_A_STRING, Budget

_DAY_COUNTS = ("Date", "yearweek", "yearmonth", "yearquarter")  # The last three are tsibble's.
DATE_CLASSES = (*_DAY_COUNTS, "POSIXct", "POSIXlt", "yearmon", "yearqtr", "dates")
_FIXED_ZONE = re.compile(
    r"(?:[A-Za-z]{3,}|<.+>)(?P<sign>[+-]?)(?P<hours>[01]?\d)(?::(?P<minutes>\d\d))?"
)


class RDates:
    """Turns the dates of one file into text, within its budget."""

    def __init__(self, budget: Budget, notes: Notes, zone: tzinfo | None) -> None:
        self._budget, self._notes, self._is_zone_given = budget, notes, zone is not None

    def of_vector(self, vector: RObject, name: str) -> np.ndarray:
        """Write out a vector of one of the date classes. ``name`` is R's expression for it."""
        if vector.inherits("POSIXlt"):
            second, minute, hour, day, month, year = (m.vector for _, m in vector.members()[:6])
            months = (12 * (year - 70) + month).astype("M8[M]")
            seconds = 86400 * (day - 1) + 3600 * hour + 60 * minute + second
            return self.written(months + np.round(1e3 * seconds).astype("m8[ms]"))
        if vector.inherits("POSIXct"):
            return self._instants(vector.vector, vector.words("tzone"), f'attr({name}, "tzone")')
        if vector.inherits(*_DAY_COUNTS):
            return self.of_days(vector.vector)
        if vector.inherits("dates"):  # From the package chron.
            origin = "{2:04.0f}-{0:02.0f}-{1:02.0f}".format(*vector.words("origin") or (1, 1, 1970))
            seconds = np.round(86400 * vector.vector).astype("m8[s]")
            return self.written(np.datetime64(origin) + seconds)
        return self._months(vector.vector)

    def of_days(self, days: np.ndarray) -> np.ndarray:
        return self.written(np.floor(days).astype("M8[D]"))

    def of_series(self, series: RObject, n_rows: int) -> np.ndarray | None:
        """Return the dates of a timeSeries, xts, zoo or ts object, if it has any."""
        if seconds := series.words("positions"):
            city = "".join(series.words("FinCenter"))
            zones = [z for z in available_timezones() if z.replace("_", "").endswith(f"/{city}")]
            place = f"{series.code}@FinCenter"
            return self._instants(np.array(seconds), sorted(zones) or [city], place)
        index, years = series.attributes.get("index"), np.array([])
        index_code = f'attr({series.code}, "index")'
        if index and series.inherits("xts"):
            zones = index.words("tzone") or series.words("tzone") or series.words(".indexTZ")
            classes = index.words("tclass") + series.words(".indexCLASS")
            if "Date" in classes and not (index.vector % 86400).any():
                return self.of_days(index.vector / 86400)  # Its zone is stored, but not applied.
            return self._instants(index.vector, zones, f'attr({index_code}, "tzone")')
        if index and index.inherits(*DATE_CLASSES):
            return self.of_vector(index, index_code)
        if index and index.is_numeric and not index.words("class"):
            years = index.vector
        elif span := series.words("tsp"):
            years = np.linspace(span[0], span[1], n_rows)
        is_monthly = (abs(12 * years - np.round(12 * years)) < 0.01).all()
        if len(years) and is_monthly and lie_among_years(years):
            return self._months(years)
        return None

    def _months(self, years: np.ndarray) -> np.ndarray:
        return self.written(np.round(12 * (years - 1970)).astype("M8[M]"))

    def written(self, times: np.ndarray, zone: tzinfo | None = None) -> np.ndarray:
        """Write the times, which are in UTC if they are to be shown in a zone."""
        codes, distinct = pd.factorize(pd.Index(times.astype("M8[ms]")), use_na_sentinel=False)
        self._budget.spend(CELLS_IN_A_STRING * len(distinct))
        if zone is not None:
            distinct = distinct.tz_localize("UTC").tz_convert(zone)
        return cells_of(distinct)[codes]

    def _instants(self, seconds: np.ndarray, zones: list[str], zone_in_r: str) -> np.ndarray:
        times = np.round(1e3 * seconds).astype("M8[ms]")
        if zone := _zone(zones[0] if zones else ""):
            return self.written(times, zone)
        if self._is_zone_given:  # It is applied later, as in every format.
            return self.written(times, UTC)
        utc = pd.DatetimeIndex(times)
        if utc.dropna().is_normalized:
            return self.written(times)
        days = guess_days(utc, expect_midnights=True)[0] if is_daily(utc) else None
        cells = self.written(times, UTC) if days is None else self.written(days.to_numpy())
        self._notes.add(
            "no-zone",
            "the times have no known zone, and may be local midnights or other times of day. "
            f"{utc.dropna()[0]} in UTC was dated {next(filter(None, cells)):.10}, so rows may be a "
            f'day off. R can store the zone, as in {zone_in_r} <- "Europe/Berlin".',
            doubt=True,
        )
        return cells


def _zone(name: str) -> tzinfo | None:
    if fixed := _FIXED_ZONE.fullmatch(name):  # As in POSIX, GMT+1 lies west of Greenwich.
        return timezone(-timedelta(minutes=offset_in(fixed)))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None
