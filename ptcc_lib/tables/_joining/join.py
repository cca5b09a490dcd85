"""Put series from several sites and files side by side, on the same dates."""

import re
from collections import Counter
from itertools import product
from typing import NamedTuple, NoReturn

import pandas as pd

from ptcc_lib.tables._cells import Notes, Request, listed
from ptcc_lib.tables._files import File
from ptcc_lib.tables._joining.advice import refuse_hours_across, without_flags
from ptcc_lib.tables._joining.align import Piece, align, side_by_side
from ptcc_lib.tables._joining.parts import as_records
from ptcc_lib.tables._names import FLAG_NAME, QUANTITY_NAME

# The USGS and R's quantmod start a name with something that differs from file to file.
_OWN_PREFIX = re.compile(r"^\d+(?=_\d{5})|^\S+(?=\.[A-Z][a-z]+$)")
# Which column the advice names, best first.
_LIKELY = (
    "adj.*close",
    "close|last|schluss|zamk|cl[oô]ture|cierre",
    "price",
    "00060_00003",
    "flow|disch|00060|abflu|d[ée]bit|caudal",
    "prcp|precip|rain",
    "val|wert|result",
)


class Reading(NamedTuple):
    """What one table holds. ``is_picked`` says that ``columns`` chose among its columns."""

    pieces: list[Piece]
    is_long: bool
    is_picked: bool
    has_header: bool = True
    kind: str | None = None
    ratings: tuple[str, ...] = ()  # Columns such as "quality", which may be flags or observations.

    @property
    def is_dated(self) -> bool:
        return isinstance(self.pieces[0].frame.index, pd.DatetimeIndex)


class _Series(NamedTuple):
    """One column of one site, from one file or merged from several."""

    labels: list[str]  # From the shortest to the surest.
    identity: tuple[str, str | None]  # The column and the site's number, which its parts share.
    files: list[File]
    piece: Piece


def join(readings: list[tuple[File, Reading]], request: Request, notes: Notes) -> pd.DataFrame:
    """Return a column for each series, labelled by its site or else by its file."""
    series = _select(_list_series(readings, request, notes), request)
    if not any(reading.is_picked for _, reading in readings):
        _note_different_columns(series, notes)
    # A site may have a daily and a monthly file, so advice names the file where it can.
    shares = Counter(one.files[0].name for one in series)
    named = []
    for one in series:
        file = one.files[0]
        is_shared = file.sheet or shares[file.name] > 1
        named.append((one.labels[0] if is_shared else file.name, one.piece))
    frames = zip(series, align(named, request, notes), strict=True)
    aligned = [one._replace(piece=one.piece._replace(frame=frame)) for one, frame in frames]
    pieces = {label: one.piece for label, one in _label(aligned, notes).items()}
    table = side_by_side({label: piece.frame.iloc[:, 0] for label, piece in pieces.items()})
    if places := {label: piece.place for label, piece in pieces.items() if piece.place}:
        table.attrs["nodes"] = places
    return table


def _list_series(
    readings: list[tuple[File, Reading]], request: Request, notes: Notes
) -> list[_Series]:
    """Make a series of each site and chosen column of each table."""
    is_picked = any(reading.is_picked for _, reading in readings)
    pieces_in = Counter(file.name for file, reading in readings for _ in reading.pieces)
    records = as_records({file: reading.pieces[0].frame.index for file, reading in readings})
    is_one_table = (
        len(set(records.values())) == 1 < len(records) == len(pieces_in) == pieces_in.total()
    )
    kinds = {reading.kind for _, reading in readings if reading.kind}
    # Flow from one file must not pass for level from another.
    is_mixed = len(kinds) + any(r.is_long and not r.kind for _, r in readings) > 1
    sites: dict[str, str] = {}  # By number, since a site's name may change from part to part.
    series = []
    for file, reading in readings:
        names = list(reading.pieces[0].frame)
        if not is_one_table:
            names = _candidates(reading, request, notes)
            if not reading.is_picked and (is_picked or len(names) > 1):
                table = pd.concat([piece.frame for piece in reading.pieces])
                refuse_hours_across(table, file.name)
                _ask_for_column(file, table[names], is_picked, request, len(pieces_in) > 1)
        for piece, name in product(reading.pieces, names):
            site = piece.site
            if site and piece.number and pieces_in[file.name] == 1:
                site = sites.setdefault(piece.number, site)
            site = f"{site} {reading.kind}" if is_mixed and reading.kind else site
            is_wide = len(names) > 1
            labels = _labels(file, records[file], site, name, is_wide, pieces_in[file.name] > 1)
            number = piece.number or (None if site or is_wide else records[file].name)
            frame = piece.frame if piece.frame.shape[1] == 1 else piece.frame[[name]]
            series.append(_Series(labels, (name, number), [file], piece._replace(frame=frame)))
    return series


def _candidates(reading: Reading, request: Request, notes: Notes) -> list[str]:
    """List the columns that may be the observations of a table that is joined to others."""
    names = list(reading.pieces[0].frame)
    flags = [name for name in reading.ratings if name not in request.columns]
    if flags and len(flags) < len(names):
        names = [name for name in names if name not in flags]
        notes.add("flags", f"left out {listed(flags)} (flags).", flags)
    return names if reading.is_picked or len(names) == 1 else _moving(names, reading.pieces, notes)


def _note_different_columns(series: list[_Series], notes: Notes) -> None:
    """One site's flow may stand beside another's level, and their labels would not show it."""
    taken: dict[str, list[str]] = {}
    counts = Counter((one.labels[0], one.identity[0]) for one in series)
    n_columns = Counter(label for label, _ in counts)
    for label, name in counts:
        # A site with several columns gets their names into its labels.
        if name not in label and n_columns[label] == 1:
            taken.setdefault(_OWN_PREFIX.sub("*", name), []).append(f"{name!r} for {label!r}")
    # A name that no other file has, and that is no quantity, is the series' own.
    quantities = [name for name in taken if len(taken[name]) > 1 or QUANTITY_NAME.search(name)]
    if len(taken) > 1 and quantities:
        shown = [taken[name][-1] for name in dict.fromkeys([*quantities, *taken])][:3]
        text = (
            f"the columns differ: took {', '.join(shown)}. If they measure different things, "
            "leave some out with exclude=[...]."
        )
        notes.add("different-columns", text, doubt=True)


def _moving(names: list[str], pieces: list[Piece], notes: Notes) -> list[str]:
    """A column that is constant at every site, such as its area, is no candidate."""
    frames = [piece.frame for piece in pieces]
    moving = [name for name in names if any(f[name].min() < f[name].max() for f in frames)]
    moving = moving or [name for name in names if any(f[name].count() for f in frames)] or names[:1]
    if idle := [name for name in names if name not in moving]:
        text = f"took {listed(moving)}, and left out {listed(idle)}, which never change."
        notes.add("constant-columns", text, idle)
    return moving


def likeliest(names: list[str]) -> str:
    """Guess which column a user wants, for advice only."""
    names = [name for name in names if not FLAG_NAME.fullmatch(name)] or names
    return next((n for word in _LIKELY for n in names if re.search(word, n, re.I)), names[0])


def _ask_for_column(
    file: File, table: pd.DataFrame, is_picked: bool, request: Request, has_company: bool
) -> NoReturn:
    choice = [*request.columns, _OWN_PREFIX.sub("*", likeliest(without_flags(table)))]
    problem = f"has none of {request.columns}" if is_picked else "has several candidate columns"
    ways = [f"Pick one, as in columns={choice}"]
    if not is_picked:
        ways.append('keep all with columns=["*"]')
    if has_company:
        ways.append(f"leave the file out with exclude={[*request.exclude, file.name]}")
    raise ValueError(f"{file.name} {problem}. It holds {listed(table, 30)}. {', or '.join(ways)}.")


def _labels(
    file: File, record: File, site: str | None, name: str, is_wide: bool, is_shared: bool
) -> list[str]:
    """Give ever longer labels. ``is_shared`` says that the file holds several sites."""
    short = [site, name] if is_wide else [site or record.stem or name]
    details = [site if is_shared else None, name if is_wide or is_shared else None]
    choices = (short, [record.stem, *details], [file.stem, *details], [file.name, site, name])
    return [" ".join(filter(None, words)) or name for words in choices]


def _select(series: list[_Series], request: Request) -> list[_Series]:
    """Apply the names that met no column of a file to the labels of the series."""
    labels = [one.labels[0] for one in series]
    wanted = [pattern for pattern in request.columns if pattern not in request.met]
    excluded = set(request.match(request.exclude, labels))
    order = request.match(wanted, labels) if wanted else labels
    check_names(request, labels)
    rank = {label: position for position, label in enumerate(dict.fromkeys(order))}
    kept = [one for one in series if one.labels[0] in rank and one.labels[0] not in excluded]
    if not kept:
        raise ValueError(f"exclude={request.exclude} leaves none of {listed(labels)}.")
    return sorted(kept, key=lambda one: rank[one.labels[0]])


def check_names(request: Request, known: list[str]) -> None:
    for option, patterns in (("columns", request.columns), ("exclude", request.exclude)):
        if unknown := [pattern for pattern in patterns if pattern not in request.met]:
            raise ValueError(
                f"there is no column {unknown[0]!r}. Choose {option}=[...] among "
                f"{listed(known, 30)}."
            )


def _label(series: list[_Series], notes: Notes, level: int = 0) -> dict[str, _Series]:
    """Merge the parts of each series, and give longer labels to different series that clash."""
    namesakes: dict[str, list[_Series]] = {}
    for one in series:
        namesakes.setdefault(one.labels[level], []).append(one)
    labelled, last = {}, len(series[0].labels) - 1
    for label, group in namesakes.items():
        group = _merge_parts(group, label, notes)
        if len(group) == 1:
            labelled[label] = group[0]
        elif level < last:
            text = f"different series are called {label!r}, so their labels say more."
            notes.add("same-label", text, [label])
            longer = _label(_set_apart(group, label, level + 1), notes, level + 1)
            is_free = not longer.keys() & (namesakes.keys() - {label} | labelled.keys())
            labelled |= longer if is_free else _label(group, notes, last)
        else:
            raise ValueError(
                f"{group[0].files[0].name} gives {group[0].labels[0]!r} twice, with different "
                "values. Choose one of its tables, as in table=1."
            )
    return labelled


def _merge_parts(namesakes: list[_Series], label: str, notes: Notes) -> list[_Series]:
    """Merge those with one column and site number, if they agree where their dates meet."""
    alike: dict[tuple[str, str | None], list[_Series]] = {}
    numbers = {one.piece.number for one in namesakes} - {None}
    for one in namesakes:
        name, number = one.identity
        # A part that gives no number belongs to the only site that does.
        alike.setdefault((name, None if len(numbers) == 1 else number), []).append(one)
    merged = []
    for parts in alike.values():
        merged += _as_one(parts, label, notes) if len(parts) > 1 else parts
    return merged


def _as_one(parts: list[_Series], label: str, notes: Notes) -> list[_Series]:
    """Make one series of the parts, unless they look like different series."""
    in_time = sorted((part.piece.frame.iloc[:, 0] for part in parts), key=lambda v: v.index[-1])
    by_date = pd.concat(in_time).groupby(level=0)
    is_shared = by_date.count() > 1
    differs = is_shared & (by_date.min() != by_date.max())
    if differs.any():
        # A later download may have revised a few of the values that it repeats.
        if 2 * differs.sum() > is_shared.sum() or is_shared.mean() > 0.5:
            return parts
        notes.add(
            "revised",
            f"the parts of {label!r} differ on {differs.sum():,} of the {is_shared.sum():,} dates "
            f"that they share, such as {differs.idxmax()}. The later part was used.",
            [label],
            doubt=True,
        )
    files = [file for part in parts for file in part.files]
    shown = listed((file.name for file in files), 3)
    notes.add("merged", f"merged the parts of a series, such as {label!r} in {shown}.", [label])
    piece = parts[0].piece._replace(frame=by_date.last().to_frame())
    return [parts[0]._replace(files=files, piece=piece)]


def _set_apart(namesakes: list[_Series], label: str, level: int) -> list[_Series]:
    """Where no one file names each series, label them by the number or column that differs."""
    is_merged = any(len(one.files) > 1 for one in namesakes)
    if not is_merged and len({one.labels[level] for one in namesakes}) == len(namesakes):
        return namesakes
    numbers = [one.piece.number for one in namesakes]
    names = [one.identity[0] for one in namesakes]
    marks = next((m for m in (numbers, names) if len(set(m) - {None}) == len(namesakes)), None)
    if marks is None:
        return namesakes
    return [
        one._replace(labels=[*one.labels[:level], f"{label} {mark}", *one.labels[level + 1 :]])
        for one, mark in zip(namesakes, marks, strict=True)
    ]
