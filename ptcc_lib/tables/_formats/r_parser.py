"""Hold rdata's parser to the budget. R writes out every repeat, but each is parsed only once."""

import struct
import warnings
from functools import cache
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from ptcc_lib.tables import _limits
from ptcc_lib.tables._formats import r_objects
from ptcc_lib.tables._limits import CELLS_IN_A_REPEAT, CELLS_IN_A_STRING, CELLS_IN_AN_OBJECT, Budget

SAVE_ALONE = 'Load it in R, and save the table alone, as in saveRDS(x, "x.rds").'
# R's codes for types that rdata lacks, and for types that are stored alike: a raw vector as a
# string, and further kinds of environment as a namespace or as the global one.
_STAND_INS = {24: 9, 247: 249, 248: 249, 250: 253, 252: 253}
_TEXT, _RECIPE = 16, 238  # A vector of strings, and what is stored in short, such as 1:n.
# Vectors of four kinds of number, of text, and two kinds of list.
_CELLS_IN_EACH = {10: 1, 13: 1, 14: 1, 15: 2, _TEXT: CELLS_IN_A_REPEAT, 19: 25, 20: 25}
_CELLS_IN_A_NEW_STRING = CELLS_IN_A_STRING - CELLS_IN_A_REPEAT
_NAMED_LINK = b"\0\0\x04\x02"  # What starts each object of a workspace, and each attribute.
_STRING_HEAD = struct.Struct(">4xi")
_LINK_INFO = RObjectInfo(RObjectType.LIST, False, False, True, 0, 0)
_UNWRAP = DEFAULT_ALTREP_MAP[b"wrap_real"]


def parse(raw: bytes, budget: Budget) -> r_objects.RObject:
    start = raw.find(b"X\n", 0, 7)
    try:
        with warnings.catch_warnings(action="ignore"):  # They concern the file's extension.
            if start >= 0:
                return r_objects.RObject(_BinaryParser(raw[start + 2 :], budget).parse_all().object)
            n_cells = CELLS_IN_A_STRING * raw.count(b"\n")
            _limits.check_cells(n_cells, "the file, saved as text,", SAVE_ALONE)
            parsed = parse_data(raw, altrep_constructor_dict=_expanders(budget))
            return r_objects.RObject(parsed.object)
    except (_limits.TooLargeError, ImportError):
        raise
    except Exception as error:  # rdata fails alike on damage and on R's rarer objects.
        raise ValueError(
            f"not all that the file holds could be read. {SAVE_ALONE} If R fails too, download "
            "the file again."
        ) from error


def _expanders(budget: Budget) -> dict[bytes, Any]:
    """R stores 1:n as three numbers, however large n is, and as.character(1:n) in few more."""

    def sequence(state: Any) -> Any:
        budget.spend(int(state.value[0]))
        return DEFAULT_ALTREP_MAP[b"compact_realseq"](state)  # That for integers cuts n:1 short.

    def text(state: Any) -> Any:
        info, numbers = _UNWRAP(state)
        budget.spend(CELLS_IN_A_REPEAT * len(numbers))
        for part in np.array_split(np.asarray(numbers), 1 + len(numbers) // 10**6):  # To stop soon.
            budget.spend(_CELLS_IN_A_NEW_STRING * len(np.unique(part)))
        info.type = RObjectType.STR
        return info, numbers

    own = {b"compact_intseq": sequence, b"compact_realseq": sequence, b"deferred_string": text}
    return {**DEFAULT_ALTREP_MAP, b"wrap_list": _UNWRAP, **own}


class _BinaryParser(ParserXDR):
    """Looks at the type and length of each object before rdata takes it."""

    def __init__(self, raw: Any, budget: Budget) -> None:
        super().__init__(raw, expand_altrep=True, altrep_constructor_dict=_expanders(budget))
        self._raw, self._budget = raw, budget
        self._seen: dict[bytes, tuple[int, int, RObject]] = {}  # By their first bytes.
        self._last_recipe = -1

    def parse_int(self) -> int:
        return struct.unpack(">i", self.file.read(4))[0]

    def parse_R_object(self, references: Any = None, code: Any = None, info_int: Any = None) -> Any:
        references = [] if references is None else references
        if info_int is not None:  # Compiled code has a format of its own.
            self._budget.spend(CELLS_IN_AN_OBJECT)
            return super().parse_R_object(references, code, info_int)
        start, head = self.file.tell(), self.file.read(32)
        if head in self._seen:
            earlier, size, parsed = self._seen[head]
            if self._raw.startswith(memoryview(self._raw)[earlier : earlier + size], start):
                self.file.seek(start + size)
                return parsed
        self.file.seek(start)
        n_references = len(references)
        parsed = self._parse_new(start, head, references, code)
        # What others refer to must be parsed each time, and a recipe must be paid for each time.
        if len(references) == n_references and self._last_recipe < start:
            self._seen[head] = start, self.file.tell() - start, parsed
        return parsed

    def _parse_new(self, start: int, head: bytes, references: list[Any], code: Any) -> Any:
        kind, length = head[3], int.from_bytes(head[4:8], signed=True)
        self._budget.spend(CELLS_IN_AN_OBJECT + _CELLS_IN_EACH.get(kind, 0) * max(length, 0))
        if head.startswith(_NAMED_LINK):
            return self._parse_chain(references)
        if kind in _STAND_INS:
            self.file.getbuffer()[start + 3] = _STAND_INS[kind]
        if kind == _RECIPE:
            self._last_recipe = start
        return super().parse_R_object(references, code)

    def _parse_vector_value(self, *context: Any) -> Any:
        """Most objects are the strings of a vector, and rdata is slow with them."""
        read, start = self.file.read, self.file.tell()
        if self._raw[start - 1] != _TEXT:
            return super()._parse_vector_value(*context)
        lengths = (_STRING_HEAD.unpack(read(8))[0] for _ in range(self.parse_int()))
        string = cache(self._new_string)
        return [string(read(n) if n > 0 else b"") for n in lengths]  # NA has length -1.

    def _new_string(self, raw: bytes) -> str:
        self._budget.spend(_CELLS_IN_A_NEW_STRING)
        return r_objects.decoded(raw)

    def _parse_chain(self, references: list[Any]) -> Any:
        """Follow the links in a loop. rdata's recursion would run out in a large workspace."""
        links, start = [], self.file.tell()
        while self.file.read(4) == _NAMED_LINK:
            links.append((self.parse_R_object(references), self.parse_R_object(references)))
            start = self.file.tell()
        self.file.seek(start)
        chain = self.parse_R_object(references)
        for name, value in reversed(links):
            chain = RObject(_LINK_INFO, (value, chain), None, name)
        return chain
