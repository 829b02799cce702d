"""The kernels' types as Python sees them: their numpy dtypes, and their values as bytes."""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from operator import call
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from linework.compute.buffer import Buffer

DType = np.dtype[Any]


class Type(Protocol):
    """A C++ type that can cross from Python into a kernel."""

    name: str
    dtype: DType

    def pack(self, value: Any, /) -> bytes | bytearray:
        """The value's bytes. Raises one of `MISMATCHES` if it is not of this type."""


MISMATCHES = (TypeError, ValueError, OverflowError, struct.error)


class Scalar:
    def __init__(self, name: str, code: str) -> None:
        self.name = name
        self.dtype: DType = np.dtype(np.dtype(code).str)
        self.pack = struct.Struct("=" + code).pack


class Span:
    """A pointer and a length. Its value is a Buffer."""

    dtype: DType = np.dtype([("data", np.uint64), ("size", np.int32)], align=True)

    def __init__(self, name: str, element: DType) -> None:
        self.name = name
        self.element = element

    def pack(self, value: Any) -> bytes:
        if value.__class__ is not Buffer:
            raise TypeError(f"expected a Buffer, not {type(value).__name__}")
        if value.dtype is not self.element and value.dtype != self.element:
            raise TypeError(f"the buffer holds {value.dtype}")
        return value.packed


class Array:
    """A fixed number of elements. Its value is a sequence or a numpy array."""

    def __init__(self, element: Type, length: int) -> None:
        self.name = f"{element.name}[{length}]"
        self.dtype: DType = np.dtype((element.dtype.base, (length, *element.dtype.shape)))
        self._element = element
        self._length = length
        self._scalar = uniform_scalar(self.dtype)

    def pack(self, value: Any) -> bytes:
        if isinstance(value, np.ndarray) and _same_numbers(value, self._scalar, self.dtype):
            return value.tobytes()
        if len(value) != self._length:
            raise ValueError(f"expected {self._length} elements, not {len(value)}")
        return b"".join(map(self._element.pack, value))


class Record:
    """A struct, or a kernel's parameters. Its value is a Struct, a tuple or a numpy record."""

    def __init__(self, name: str, fields: Mapping[str, Type]) -> None:
        self.name = name
        self.fields = fields
        self.dtype: DType = np.dtype([(key, t.dtype) for key, t in fields.items()], align=True)
        places: Mapping[str, tuple[Any, ...]] = self.dtype.fields or {}
        self.offsets = {key: places[key][1] for key in fields}
        self._scalar = uniform_scalar(self.dtype)
        self._packers = [field.pack for field in fields.values()]
        # The format "16s" pads what it is given with zeros, up to the next field.
        widths = np.diff([*self.offsets.values(), self.dtype.itemsize])
        self._join = struct.Struct("".join(f"{width}s" for width in widths)).pack

    def pack(self, value: Any) -> bytes | bytearray:
        if value.__class__ is Struct:
            if value.record is not self:
                raise TypeError(f"got a {value.record.name}")
            return value.packed
        if isinstance(value, np.ndarray | np.void):
            if value.dtype == self.dtype and value.size == 1:
                return value.tobytes()
            if _same_numbers(value, self._scalar, self.dtype):
                return value.tobytes()
        return self.pack_fields(value)

    def pack_fields(self, values: Sequence[Any]) -> bytes:
        if len(values) != len(self._packers):
            expected = ", ".join(self.fields)
            raise TypeError(f"{self.name} takes ({expected}), but got {len(values)} values")
        try:
            # By way of a list: a tuple of unknown length is resized, and Python then hoards it.
            return self._join(*[*map(call, self._packers, values)])
        except MISMATCHES:
            for key, value in zip(self.fields, values, strict=True):
                self.pack_field(key, value)
            raise

    def pack_field(self, key: str, value: Any) -> bytes | bytearray:
        field = self.fields.get(key)
        if field is None:
            raise TypeError(f"{self.name} has no field {key}, only {', '.join(self.fields)}")
        try:
            return field.pack(value)
        except MISMATCHES as error:
            raise TypeError(f"{self.name}: {key} is {field.name}: {error}") from None


class Struct:
    """A kernel argument that is filled once and passed often. It keeps its buffers alive.

    Fields that were never set are zero. Values are copied, as in C: changing a nested struct
    afterwards does not change this one.
    """

    __slots__ = ("packed", "record", "values")

    def __init__(self, record: Record) -> None:
        self.record = record
        self.packed = bytearray(record.dtype.itemsize)
        self.values: dict[str, Any] = {}

    def set(self, **fields: Any) -> Struct:
        record, packed = self.record, self.packed
        for key, value in fields.items():
            data = record.pack_field(key, value)
            offset = record.offsets[key]
            packed[offset : offset + len(data)] = data
            # Copy a nested struct's values, to keep alive the buffers whose addresses were copied.
            self.values[key] = value.values.copy() if value.__class__ is Struct else value
        return self


def uniform_scalar(dtype: DType) -> DType | None:
    """The one type of number that `dtype` is made of, if it is made of only one."""
    base = dtype.base
    if base.names is None:
        return base
    scalars = {uniform_scalar(base[name]) for name in base.names}
    return scalars.pop() if len(scalars) == 1 else None


def as_bytes(array: NDArray[Any], element: DType) -> NDArray[np.uint8]:
    """The memory of an array that holds `element`s, copied only if it has to be.

    Plain numbers may stand for a struct of such numbers: an (n, 3) array for n points.
    """
    if array.dtype != element:
        scalar = uniform_scalar(element)
        if scalar is None or not np.can_cast(array.dtype, scalar, "same_kind"):
            raise TypeError(f"an array of {array.dtype} cannot be read as {element}")
        array = array.astype(scalar, copy=False)
        if array.nbytes % element.itemsize:
            raise TypeError(f"an array of shape {array.shape} cannot be read as {element}")
    if not (array.flags.c_contiguous and array.flags.aligned):
        array = array.copy()
    return np.frombuffer(array, np.uint8)


def _same_numbers(value: NDArray[Any] | np.void, scalar: DType | None, dtype: DType) -> bool:
    return scalar is not None and value.dtype == scalar and value.nbytes == dtype.itemsize
