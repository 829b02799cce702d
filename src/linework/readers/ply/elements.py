"""The container of PLY: a header that declares tables, and their rows as text or binary."""

from __future__ import annotations

import re
import struct
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.errors import LineworkError, LineworkWarning
from linework.readers.content import decode_text, plain_text
from linework.readers.mesh.rows import TextRows, pass_over, table_rows

# As both numpy and struct spell them.
TYPES = {
    **dict(zip(("char", "uchar", "short", "ushort", "int", "uint"), "bBhHiI", strict=True)),
    **dict(zip(("int8", "uint8", "int16", "uint16", "int32", "uint32"), "bBhHiI", strict=True)),
    **{"int64": "q", "uint64": "Q", "float": "f", "float32": "f", "double": "d", "float64": "d"},
}
BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
AGAIN = "export or download the file again"
# The elements and properties that give the shape. A flaw in any other costs only a colour.
ESSENTIAL = {
    "vertex": {"x", "y", "z"},
    "face": {"vertex_indices", "vertex_index"},
    "tristrips": {"vertex_indices", "vertex_index"},
    "edge": {"vertex1", "vertex2"},
}


@dataclass
class Column:
    type: str
    size_type: str | None = None  # of a list's length
    values: NDArray[Any] = field(default_factory=lambda: np.empty(0))  # lists end to end
    sizes: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))


@dataclass
class Element:
    name: str
    count: int
    columns: dict[str, Column]
    fault: Callable[[int, str], LineworkError]  # the error for a row


def read_elements(data: bytes, path: Path) -> dict[str, Element]:
    if not re.search(rb"^format\s+binary", data[: data.find(b"end_header")], re.MULTILINE):
        data = plain_text(data)
    if not data.lstrip()[:3].lower() == b"ply":
        raise LineworkError(f"{path}, line 1: this is not PLY, which begins with 'ply'; {AGAIN}")
    end = re.search(rb"^[ \t]*end_header[ \t]*\r?(\n|\Z)", data, re.MULTILINE)
    if end is None:
        raise LineworkError(f"{path}: the header has no line end_header; {AGAIN}")
    order, elements = _read_header(data[: end.start()], path)
    if order:
        offset = end.end()
        for element in elements:
            offset = _read_binary(element, data, offset, order)
        if data[offset:].strip(b"\0\r\n\x1a "):  # not padding
            message = "there is more data than the header declares, and it is left out"
            warnings.warn(f"{path}, byte {offset:,}: {message}", LineworkWarning, stacklevel=2)
    else:
        _read_text(elements, data, end.end(), path)
    return {element.name: element for element in elements}


def _read_header(header: bytes, path: Path) -> tuple[str, list[Element]]:
    order = None
    elements: list[Element] = []
    for number, line in enumerate(decode_text(header).split("\n"), 1):
        try:
            match line.lower().split():
                case ["format", kind, *_]:
                    order = BYTE_ORDERS[kind]
                case ["element", name, count] if int(count) >= 0:
                    elements.append(Element(name, int(count), {}, _row_fault(path, name)))
                case ["property", "list", size, kind, name] if TYPES[size] not in "fd":
                    _add_column(elements[-1], name, Column(TYPES[kind], TYPES[size]))
                case ["property", kind, name]:
                    _add_column(elements[-1], name, Column(TYPES[kind]))
                case ["format" | "element" | "property", *_]:
                    raise ValueError(line)
        except (LookupError, ValueError):
            message = f"{line.strip()[:60]!r} is not valid here; {AGAIN}"
            raise LineworkError(f"{path}, line {number}: {message}") from None
    if order is None:
        raise LineworkError(f"{path}: the header states no format; {AGAIN}")
    return order, [element for element in elements if element.columns and element.count]


def _add_column(element: Element, name: str, column: Column) -> None:
    if name in element.columns and name in ESSENTIAL.get(element.name, ()):
        raise ValueError(name)
    element.columns[f"{name} {len(element.columns)}" if name in element.columns else name] = column


def _row_fault(path: Path, name: str) -> Callable[[int, str], LineworkError]:
    return lambda row, message: LineworkError(f"{path}, {name} {row}: {message}")


def _cut_short(element: Element, row: int) -> LineworkError:
    message = f"the file ends here, though it declares {element.count:,} of them; {AGAIN}"
    return element.fault(row, message)


def _read_text(elements: list[Element], data: bytes, start: int, path: Path) -> None:
    tables = [(e.count, [bool(c.size_type) for c in e.columns.values()]) for e in elements]
    texts, lines = table_rows(data, start, tables)
    for element in elements:
        if len(texts) < element.count:
            raise _cut_short(element, len(texts))
        rows = TextRows(path, texts[: element.count], lines[: element.count].__getitem__)
        texts, lines = texts[element.count :], lines[element.count :]
        if element.name in ESSENTIAL:
            element.fault = rows.fault
            _split_rows(element, *rows.numbers(float))
    if texts:
        raise LineworkError(
            f"{path}, line {lines[0]}: there are more rows than the header declares; "
            "correct its counts"
        )


def _split_rows(element: Element, numbers: NDArray[np.float64], widths: NDArray[np.intp]) -> None:
    """Take one column at a time, from all rows at once."""
    ends = np.cumsum(widths)
    cursor = ends - widths

    def check(is_sound: NDArray[np.bool_]) -> None:
        if not is_sound.all():
            message = f"these numbers do not fit the header's {element.name}; {AGAIN}"
            raise element.fault(int(is_sound.argmin()), message)

    def take(column: Column, cursor: NDArray[np.intp]) -> NDArray[np.intp]:
        check(cursor < ends)
        column.values = numbers[cursor]
        cursor = cursor + 1
        if column.size_type:
            check((column.values >= 0) & (column.values <= ends - cursor))
            column.sizes = column.values.astype(np.intp)
            column.values = numbers[_ranges(cursor, column.sizes, 1)]
            cursor += column.sizes
        return cursor

    names = list(element.columns)
    needed = max(
        (n for n, name in enumerate(names, 1) if name in ESSENTIAL[element.name]), default=0
    )
    for name in names[:needed]:
        cursor = take(element.columns[name], cursor)
    spare = ends - cursor
    try:
        for name in names[needed:]:
            cursor = take(element.columns[name], cursor)
        check(cursor == ends)
    except LineworkError as flaw:
        # One odd vertex may have lost a coordinate. If all are alike, the header is at fault.
        if element.name == "vertex" and np.ptp(spare):
            raise
        element.columns = {name: element.columns[name] for name in names[:needed]}
        pass_over(flaw, "its colours and other properties are left out")


def _read_binary(element: Element, data: bytes, offset: int, order: str) -> int:
    """Fill the columns from the rows at `offset`, and return where they end."""
    starts, end = _row_starts(element, data, offset, order)

    def gather(kind: str, positions: NDArray[np.intp]) -> NDArray[Any]:
        dtype = np.dtype(order + kind)
        at_every_byte = np.ndarray(len(data) - dtype.itemsize + 1, dtype, data, strides=(1,))
        return at_every_byte[positions]

    for column in element.columns.values():
        width = np.dtype(column.type).itemsize
        if column.size_type:
            column.sizes = gather(column.size_type, starts).astype(np.intp)
            starts = starts + np.dtype(column.size_type).itemsize
            column.values = gather(column.type, _ranges(starts, column.sizes, width))
            starts += width * column.sizes
        else:
            column.values = gather(column.type, starts)
            starts = starts + width
    return end


def _row_starts(
    element: Element, data: bytes, offset: int, order: str
) -> tuple[NDArray[np.intp], int]:
    layout = [
        (struct.Struct(order + c.size_type) if c.size_type else None, np.dtype(c.type).itemsize)
        for c in element.columns.values()
    ]

    def measure(row: int, position: int, lengths: list[tuple[int, int]]) -> int:
        """The end of the row at `position`. Notes the bytes that hold each list's length."""
        for length, width in layout:
            if length is None:
                position += width
                continue
            size = (
                length.unpack_from(data, position)[0] if position + length.size <= len(data) else -1
            )
            if size < 0:
                raise _cut_short(element, row)
            lengths.append((position, length.size))
            position += length.size + size * width
        if position > len(data):
            raise _cut_short(element, row)
        return position

    # Nearly always each row's lists are as long as the first row's, and no walk is needed.
    lengths: list[tuple[int, int]] = []
    stride = measure(0, offset, lengths) - offset
    count = min(element.count, (len(data) - offset) // stride)
    table = np.frombuffer(data, np.uint8, count * stride, offset).reshape(count, stride)
    fields = [table[:, start - offset :][:, :size] for start, size in lengths]
    if all((column == column[0]).all() for column in fields):
        if count == element.count:
            return offset + stride * np.arange(count), offset + stride * count
        measure(count, offset + stride * count, [])  # cut short, unless the last rows are shorter
    starts = [offset]
    for row in range(element.count):
        starts.append(measure(row, starts[-1], []))
    return np.array(starts[:-1], np.intp), starts[-1]


def _ranges(starts: NDArray[np.intp], sizes: NDArray[np.intp], step: int) -> NDArray[np.intp]:
    """`sizes[n]` positions from each `starts[n]`, end to end."""
    origins: NDArray[np.intp] = np.repeat(starts - step * (np.cumsum(sizes) - sizes), sizes)
    return origins + step * np.arange(len(origins), dtype=np.intp)
