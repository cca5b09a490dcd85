"""Read series of time by site from a NetCDF file, by the CF conventions."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.columns import holds_dates
from ptcc_lib.tables._cells import (
    Column,
    NoTableError,
    Notes,
    OtherFormatError,
    Request,
    Table,
    listed,
    reporting_damage,
)
from ptcc_lib.tables._formats.netcdf_times import find_clock, read_times
from ptcc_lib.tables._formats.netcdf_variables import KIND, RANGE_KEYS, Variable
from ptcc_lib.tables._joining.align import Piece, settle
from ptcc_lib.tables._joining.join import Reading, likeliest
from ptcc_lib.tables._layout.dates import read_dates
from ptcc_lib.tables._layout.roles import read_series
from ptcc_lib.tables._limits import Budget, check_table
from ptcc_lib.tables._names import SITE_NAME
from ptcc_lib.tables._numbers import parse_numbers

_AXES = {
    "longitude": re.compile(r"(.*_)?(lon|long|longitude)|degrees?_?e(ast)?", re.I),
    "latitude": re.compile(r"(.*_)?(lat|latitude)|degrees?_?n(orth)?", re.I),
}
_ROTATED = re.compile(r"\b(rlon|rlat|rot_\w+|grid_l\w+itude)\b|rotated|pole", re.I)


def read_netcdf(raw: bytes, request: Request, notes: Notes) -> Reading:
    try:
        import netCDF4
    except ImportError:
        raise ValueError(
            "NetCDF needs another package. Install it with: pip install netCDF4"
        ) from None
    with reporting_damage(KIND), warnings.catch_warnings(record=True, action="always") as caught:
        dataset = _open(netCDF4.Dataset, raw)
    with dataset:
        budget = Budget("Save fewer times, sites or variables, in chunks of many values.")
        with reporting_damage(KIND):
            variables = [Variable(stored, budget) for stored in _stored_in(dataset)]
        # netCDF4 warns of the variables whose type it lacks.
        skipped = re.findall(r"variable '(.*?)'", " ".join(str(w.message) for w in caught))
        return _read(variables, skipped, request, notes)


def _open(open_dataset: Any, raw: bytes) -> Any:
    try:
        return open_dataset("memory.nc", memory=raw)
    except PermissionError:
        # A small classic file needs room after its end. It is whole if no value lies in that room.
        one, other = (open_dataset("memory.nc", memory=raw + 2**14 * pad) for pad in (b"\0", b"A"))
        for name, stored in one.variables.items():
            last = (-1,) * stored.ndim
            if stored.size and str(stored[last]) != str(other[name][last]):
                raise
        return one


def _stored_in(group: Any) -> Iterator[Any]:
    yield from group.variables.values()
    for inner in group.groups.values():
        yield from _stored_in(inner)


def _read(stored: list[Variable], skipped: list[str], request: Request, notes: Notes) -> Reading:
    """Find the time axis, choose among the variables along it, and give each site its rows."""
    declared = {v.attribute(key) for v in stored for key in ("bounds", "climatology")}
    bounds = [v for v in stored if v.name in declared or v.name.endswith(("_bnds", "_bounds"))]
    variables = [v for v in stored if v.group == "/" and v not in bounds]
    clock = find_clock(variables, request)
    series = _series_along(clock, variables, request) if clock else []
    if not (clock and clock.size and series):
        _refuse_without_series(clock, stored)
    _check_one_clock(clock, series, variables)

    names = request.match(request.columns, [variable.name for variable in series])
    asked = [variable for name in names for variable in series if variable.name == name]
    chosen = asked or _observations(series, variables, request)
    if not asked:
        used = {*chosen, *bounds}
        _note_unread(clock, [v for v in stored if v not in used], skipped, notes)

    for variable in chosen:
        _check_time_by_site(variable, chosen[0])
    check_table(clock.size, len(chosen) * chosen[0].size // clock.size, "the table")

    times = read_times(clock, bounds, notes)
    if len(chosen[0].lengths) == 1:
        reading = _read_columns(times, next(iter(clock.lengths)), chosen, variables, request, notes)
    else:
        pieces = _read_by_site(times, clock, chosen, variables, request, notes)
        reading = Reading(pieces, is_long=True, is_picked=bool(asked))
    _note_invalid(chosen, notes)
    return reading


def _series_along(clock: Variable, variables: list[Variable], request: Request) -> list[Variable]:
    series = [v for v in variables if v.is_numeric and v.lengths.keys() >= clock.lengths.keys()]
    series = [v for v in series if v is not clock and not v.attribute("instance_dimension")]
    excluded = request.match(request.exclude, [variable.name for variable in series])
    return [variable for variable in series if variable.name not in excluded]


def _refuse_without_series(clock: Variable | None, variables: list[Variable]) -> NoReturn:
    largest = max(variables, key=lambda variable: variable.size, default=None)
    if largest and largest.group != "/":
        groups = [largest.group, *map(str, PurePosixPath(largest.group).parents)]
        raise OtherFormatError(
            f"{largest.name!r} is in a group, and groups are not read. Save it without: "
            f"xarray.merge([xarray.open_dataset(path, group=name) for name in {groups}], "
            "join='left', compat='override').to_netcdf('new.nc')."
        )
    if clock:
        raise NoTableError(f"no numbers run along {clock.name!r}. Save some with time by site.")
    holds = f" Its largest variable, {largest.name!r}, is {_size(largest)}." if largest else ""
    raise OtherFormatError(
        f"the NetCDF or HDF5 file has no axis of several times.{holds} Save a variable of time by "
        "site, with units of time such as days since 2000-01-01."
    )


def _check_one_clock(clock: Variable, series: list[Variable], variables: list[Variable]) -> None:
    if len(clock.lengths) > 1:
        sites = [v.name for v in variables if v.is_text and v.size in clock.lengths.values()]
        raise OtherFormatError(
            f"each site has its own times ({clock.name!r} is {_size(clock)}), which is not read. "
            "Save a long table: xarray.open_dataset(path).to_dataframe()"
            f".dropna(subset={clock.name!r}).to_csv('new.csv'). Read it with "
            f"site_column={[*sites, *clock.lengths][:1]} and columns={[series[0].name]}."
        )


def _observations(
    series: list[Variable], variables: list[Variable], request: Request
) -> list[Variable]:
    """Take the variables along time alone, the one of time by site, or else a grid to refuse."""
    keys = ("coordinates", "ancillary_variables")
    aids = {name for v in variables for key in keys for name in v.attribute(key).split()}
    aids |= {v.name for v in series if v.is_time or "flag_meanings" in v.keys}
    series = [variable for variable in series if variable.name not in aids] or series
    if all(len(variable.lengths) == 1 for variable in series):
        return series
    tables = [variable for variable in series if len(variable.lengths) == 2]
    if len(tables) > 1:
        names = [variable.name for variable in tables]
        raise ValueError(
            f"it holds several variables: {listed(names, 30)}. Pick one, as in "
            f"columns={[likeliest(names), *request.columns]}."
        )
    return tables or [max(series, key=lambda variable: len(variable.lengths))]


def _note_unread(clock: Variable, others: list[Variable], skipped: list[str], notes: Notes) -> None:
    """Name what changes in time, along any axis, and was passed over."""
    times = {*clock.lengths, *(variable.name for variable in others if variable.is_time)}
    others = [v for v in others if v is not clock and "instance_dimension" not in v.keys]
    if names := [variable.name for variable in others if times & variable.lengths.keys()] + skipped:
        notes.add("other-variables", f"passed over the variables {listed(names)}.", names)


def _note_invalid(variables: list[Variable], notes: Notes) -> None:
    if cut := [variable for variable in variables if variable.n_invalid]:
        counts = ", ".join(f"{v.n_invalid:,} value(s) of {v.name!r}" for v in cut)
        keys = [key for key in cut[0].keys if key in RANGE_KEYS]
        removal = "; ".join(f"file[{cut[0].name!r}].delncattr({key!r})" for key in keys)
        notes.add(
            "valid-range",
            f"{counts} lie outside the valid range that the file declares, and were read as gaps. "
            "If they are real, remove the range from a copy of the file: "
            f"with netCDF4.Dataset(path, 'a') as file: {removal}.",
            doubt=True,
        )


def _read_by_site(
    times: Column,
    clock: Variable,
    chosen: list[Variable],
    variables: list[Variable],
    request: Request,
    notes: Notes,
) -> list[Piece]:
    [(site, n_sites)] = chosen[0].lengths.items() - clock.lengths.items()
    if not holds_dates(times) and clock.name.lower() != "year":
        raise ValueError(
            f"{clock.name!r} holds no dates. Give it units such as days since 2000-01-01."
        )
    dates, _ = read_dates(times, [], request, notes)
    labels, places = _sites(variables, site, n_sites)
    grids = {v.name: v.values() if next(iter(v.lengths)) == site else v.values().T for v in chosen}
    # The sites share their times, so these are settled once.
    shared = settle(None, dates, {"row": np.arange(clock.size)}, "", notes)
    rows, pieces = shared.frame["row"].to_numpy(), []
    for position, (label, place) in enumerate(zip(labels, places, strict=True)):
        columns = [Column(name, grid[position], times.lines) for name, grid in grids.items()]
        numbers = {c.name: parse_numbers(c, ".", request, notes)[rows] for c in columns}
        frame = pd.DataFrame(numbers, shared.frame.index)
        pieces.append(shared._replace(site=label, frame=frame, place=place))
    return pieces


def _size(variable: Variable) -> str:
    return " × ".join(f"{length:,} {name}" for name, length in variable.lengths.items())


def _check_time_by_site(variable: Variable, first: Variable) -> None:
    if len(variable.lengths) > 2:
        raise ValueError(
            f"{variable.name!r} is a grid of {_size(variable)}, not time by site. Select the "
            "points that you need, with xarray's sel or stack, and pass that array to "
            "learn_network or save it as NetCDF."
        )
    if variable.lengths != first.lengths:
        raise ValueError(
            f"{variable.name!r} is {_size(variable)}, but {first.name!r} is {_size(first)}. Pick "
            f"one, as in columns={[first.name]}."
        )


def _sites(
    variables: list[Variable], dimension: str | None, n_sites: int
) -> tuple[list[str], list[dict[str, float] | None]]:
    """Return each site's label and place. A file of one site has no dimension for it."""
    check_table(1, n_sites, "the table, with a column for each site,")
    own = [v for v in variables if list(v.lengths) == ([dimension] if dimension else [])]
    own = [variable for variable in own if variable.is_numeric or variable.is_text]
    axes: dict[str, list[float]] = {}
    for axis, pattern in _AXES.items():
        for variable in own:
            signs = (
                variable.name,
                variable.attribute("standard_name"),
                variable.attribute("units"),
            )
            is_rotated = _ROTATED.search(" ".join([*signs, variable.attribute("long_name")]))
            if variable.is_numeric and any(map(pattern.fullmatch, signs)) and not is_rotated:
                axes.setdefault(axis, variable.values().tolist())
    places: list[dict[str, float] | None] = [None] * n_sites
    for site in range(n_sites if len(axes) == 2 else 0):
        place = {axis: values[site] for axis, values in axes.items()}
        if math.isfinite(place["longitude"]) and abs(place["latitude"]) <= 90:
            places[site] = place
    return _labels(own, dimension, n_sites), places


def _labels(variables: list[Variable], dimension: str | None, n_sites: int) -> list[str]:
    """Take the declared identifier, the coordinate, or any name. A mere count comes last."""
    candidates = [v for v in variables if v.attribute("cf_role") == "timeseries_id"]
    candidates += [v for v in variables if v.name == dimension]
    candidates += [v for v in variables if SITE_NAME.fullmatch(v.name)]
    candidates += [v for v in variables if v.is_text and dimension]
    counts = [[str(first + site) for site in range(n_sites)] for first in (0, 1)]
    found = []
    for variable in candidates:
        column = Column(variable.name, variable.values(), np.arange(n_sites))
        if column.n_distinct == n_sites and not column.has_blanks:
            found.append(column.distinct[1])
    found.sort(key=lambda labels: labels in counts)
    return found[0] if found else counts[0] if dimension else [""]


def _read_columns(
    times: Column,
    time: str,
    series: list[Variable],
    variables: list[Variable],
    request: Request,
    notes: Notes,
) -> Reading:
    """Read variables that run along time alone: those of one site, or of sites end to end."""
    keys = [v for v in variables if v.name in request.site_column and list(v.lengths) == [time]]
    columns = [times]
    columns += [Column(v.name, v.values(), times.lines) for v in dict.fromkeys(keys + series)]
    dimension, n_sites, owners = _ragged_sites(variables, time, len(times.cells))
    labels, places = _sites(variables, dimension, n_sites)
    if owners is not None:
        columns.append(Column("site id", np.array(labels, dtype=object)[owners], times.lines))
    table = Table(columns, site=None if dimension else labels[0] or None)
    reading = read_series(table, replace(request, date_column=None), notes)
    place_of = dict(zip(labels, places, strict=True))
    pieces = [piece._replace(place=place_of.get(piece.site or "")) for piece in reading.pieces]
    return reading._replace(pieces=pieces)


def _ragged_sites(
    variables: list[Variable], time: str, n_rows: int
) -> tuple[str | None, int, np.ndarray | None]:
    """Return the dimension of the sites, its length, and the site of each row, if rows have one."""
    lengths = {name: length for variable in variables for name, length in variable.lengths.items()}
    for variable in variables:
        if variable.attribute("sample_dimension") == time and len(variable.lengths) == 1:
            dimension = next(iter(variable.lengths))
            owners = np.searchsorted(variable.values().cumsum(), np.arange(n_rows), side="right")
        elif variable.attribute("instance_dimension") in lengths and time in variable.lengths:
            dimension, owners = variable.attribute("instance_dimension"), variable.values()
        else:
            continue
        if not ((owners >= 0) & (owners < lengths[dimension])).all():
            raise ValueError(f"{variable.name!r} does not give every row a site. Save it again.")
        return dimension, lengths[dimension], owners.astype(int)
    return None, 1, None
