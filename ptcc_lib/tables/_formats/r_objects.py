"""R's objects as they are stored. rdata's own converter would drop what dates the rows."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

_LONGEST_TEXT = 1000  # More is neither a number nor a label, and may stand in every row.


class RObject:
    code = "x"  # How advice refers to the object in R.

    def __init__(self, parsed: Any) -> None:
        self._parsed = parsed = parsed.referenced_object or parsed
        self.type, self.value = parsed.info.type.name, parsed.value
        self.is_numeric = self.type in ("INT", "REAL")

    @cached_property
    def attributes(self) -> dict[str, "RObject"]:
        return dict(RObject(self._parsed.attributes).members()) if self._parsed.attributes else {}

    def members(self) -> list[tuple[str, "RObject"]]:
        """List the elements of a list, by their names or else their numbers."""
        if self.type == "VEC":
            names = self.words("names") or [""] * len(self.value)
            numbered = enumerate(zip(names, self.value, strict=True), 1)
            return [(name or str(number), RObject(value)) for number, (name, value) in numbered]
        pairs, link = [], self
        while link.type == "LIST" and link._parsed.tag:
            pairs.append((_text(RObject(link._parsed.tag).value), RObject(link.value[0])))
            link = RObject(link.value[1])
        return pairs

    @cached_property
    def vector(self) -> np.ndarray:
        if self.type == "STR" and isinstance(self.value, list):
            return np.array(list(map(_text, self.value)), dtype=object)
        if self.type not in ("INT", "REAL", "LGL", "STR"):
            return np.array([], dtype=object)
        with np.errstate(invalid="ignore"):  # R's NA is a NaN that signals.
            numbers = np.ma.filled(self.value.astype(float), np.nan) + 0.0
        if self.type == "STR":  # R puts off the work of as.character.
            codes, distinct = pd.factorize(numbers)  # NA gets the code -1.
            return np.array([*(f"{n:.15g}" for n in distinct.tolist()), ""], dtype=object)[codes]
        return numbers

    def words(self, attribute: str) -> list[Any]:
        return self.attributes[attribute].vector.tolist() if attribute in self.attributes else []

    def inherits(self, *classes: str) -> bool:
        return any(name in classes for name in self.words("class"))


def _text(string: Any) -> str:
    return string if isinstance(string, str) else decoded(string.value or b"")


def decoded(raw: bytes) -> str:
    try:
        return raw.decode()[:_LONGEST_TEXT]
    except UnicodeError:
        return raw.decode("latin-1")[:_LONGEST_TEXT]
