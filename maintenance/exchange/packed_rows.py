"""A sheet's rows, kept as bytes: a one-letter cell takes 80 as a string in a list, and 5 here."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, overload

# A row's number as a spreadsheet shows it, and its cells.
RawRow = tuple[int, list[Any]]

_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))
_DECODER = json.JSONDecoder()


class PackedRows(Sequence[RawRow]):
    """Each reading gives a new copy of a row."""

    def __init__(self, packed: Iterable[bytes] = ()) -> None:
        self._packed = list(packed)

    def append(self, row: RawRow) -> None:
        self._packed.append(packed_row(row))

    def __len__(self) -> int:
        return len(self._packed)

    def __iter__(self) -> Iterator[RawRow]:
        return map(_unpacked, self._packed)

    @overload
    def __getitem__(self, index: int) -> RawRow: ...
    @overload
    def __getitem__(self, index: slice) -> "PackedRows": ...
    def __getitem__(self, index: int | slice) -> "RawRow | PackedRows":
        return PackedRows(self._packed[index]) if isinstance(index, slice) else _unpacked(self._packed[index])

    def _where(self, holds: Callable[[RawRow], bool]) -> "PackedRows":
        return PackedRows(packed for packed in self._packed if holds(_unpacked(packed)))


def rows_where(rows: Sequence[RawRow], holds: Callable[[RawRow], bool]) -> Sequence[RawRow]:
    """Packed rows stay packed."""
    return rows._where(holds) if isinstance(rows, PackedRows) else list(filter(holds, rows))


def packed_row(row: RawRow) -> bytes:
    return _ENCODER.encode(row).encode(errors="surrogatepass")


def _unpacked(packed: bytes) -> RawRow:
    number, cells = _DECODER.raw_decode(packed.decode(errors="surrogatepass"))[0]
    return number, cells
