"""Typed arrays out of buffers: strided, sparse, quantised or compressed with Draco."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Rows
from linework.readers.gltf.document import DRACO, GET_AGAIN, GltfDocument
from linework.readers.gltf.values import Value

COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


def read_floats(
    document: GltfDocument, reference: Value, *types: str, used: Rows | None = None
) -> Floats:
    """(n, width), from the accessor that `reference` numbers, which has one of these types.

    Where only the rows `used` matter, a NaN in another is a warning, and is read as 0.
    """
    accessor = reference.follow(document.root["accessors"])
    return _as_floats(document, _read(document, accessor, types), accessor, used)


def read_indices(document: GltfDocument, reference: Value) -> NDArray[np.int64]:
    accessor = reference.follow(document.root["accessors"])
    return _as_indices(_read(document, accessor, ("SCALAR",)), accessor)


class Primitive:
    """The attributes and indices of one primitive of a mesh, wherever they are stored."""

    def __init__(self, document: GltfDocument, primitive: Value) -> None:
        self._document, self._primitive = document, primitive
        self._packing = primitive["extensions"][DRACO]
        self._draco = _decompress(document, self._packing) if self._packing else None

    @property
    def is_compressed(self) -> bool:
        return self._draco is not None

    def attribute(self, name: str, *types: str, used: Rows | None = None) -> Floats:
        reference, packed = self._primitive["attributes"][name], self._packing["attributes"][name]
        if self._draco is None or not packed:
            return read_floats(self._document, reference, *types, used=used)
        accessor = reference.follow(self._document.root["accessors"])
        found = self._draco.get_attribute_by_unique_id(packed.count())
        if found is None or np.shape(found["data"])[1:] != (_width(accessor, types),):
            raise packed.error("names no such attribute in the Draco data")
        return _as_floats(self._document, found["data"], accessor, used)

    def indices(self) -> NDArray[np.int64] | None:
        """None where the vertices are taken in their order."""
        if self._draco is not None:
            return np.asarray(getattr(self._draco, "faces", ()), np.int64).ravel()
        reference = self._primitive["indices"]
        return read_indices(self._document, reference) if reference else None


def _read(document: GltfDocument, accessor: Value, types: tuple[str, ...]) -> NDArray[Any]:
    shape, component = (accessor["count"].count(), _width(accessor, types)), _component(accessor)
    stored = _strided(document, accessor, shape, component) if accessor["bufferView"] else None
    document.reserve(shape[0] * shape[1] * component.itemsize, accessor)
    array = np.zeros(shape, component) if stored is None else stored

    if sparse := accessor["sparse"]:
        count, where = sparse["count"].count(), sparse["indices"]
        rows = _as_indices(_strided(document, where, (count, 1), _component(where)), where)
        if rows.max(initial=-1) >= len(array):
            raise where.error(f"replaces element {rows.max()}, but there are {len(array)}")
        array = array.copy()
        array[rows] = _strided(document, sparse["values"], (count, shape[1]), component)
    return array


def _strided(
    document: GltfDocument, owner: Value, shape: tuple[int, int], component: np.dtype[Any]
) -> NDArray[Any]:
    view = owner["bufferView"].follow(document.root["bufferViews"])
    data = document.view_bytes(view)
    size = shape[1] * component.itemsize
    offset, stride = owner["byteOffset"].count(0), view["byteStride"].count(0) or size
    if stride < size or stride > max(len(data), size) + 2**8:
        raise view["byteStride"].error(f"is {stride}, which does not suit elements of {size} bytes")
    if shape[0] == 0:
        return np.zeros(shape, component)
    if (needed := offset + (shape[0] - 1) * stride + size) > len(data):
        problem = (
            f"needs {needed:,} bytes for {shape[0]:,} elements, but its view has {len(data):,}"
        )
        raise owner.error(problem, GET_AGAIN)
    return np.ndarray(shape, component, data, offset, (stride, component.itemsize))


def _width(accessor: Value, types: tuple[str, ...]) -> int:
    if accessor["type"].text() not in types:
        raise accessor["type"].unexpected(" or ".join(types))
    return WIDTHS[accessor["type"].text()]


def _component(owner: Value) -> np.dtype[Any]:
    code = owner["componentType"]
    if code.count() not in COMPONENTS:
        raise code.unexpected(f"one of {', '.join(map(str, COMPONENTS))}")
    return np.dtype(COMPONENTS[code.count()])


def _as_floats(
    document: GltfDocument, array: NDArray[Any], accessor: Value, used: Rows | None
) -> Floats:
    if len(bad := np.flatnonzero(~np.isfinite(array).all(axis=1))):
        harmful = bad if used is None else np.intersect1d(bad, used)
        if len(harmful):
            raise accessor.error(f"holds NaN or infinity in element {harmful[0]}")
        document.warn(
            f"{accessor.place} holds NaN or infinity in element {bad[0]}, which is unused"
        )
        array = np.where(np.isfinite(array), array, 0)
    floats = array.astype(np.float64)
    if accessor["normalized"].flag() and array.dtype.kind in "iu":
        floats = np.maximum(floats / np.iinfo(array.dtype).max, -1.0)
    return floats


def _as_indices(array: NDArray[Any], owner: Value) -> NDArray[np.int64]:
    if array.dtype.kind == "f" or array.min(initial=0) < 0:
        raise owner.error("must hold unsigned integers, as it is used for indices")
    return array.astype(np.int64).ravel()


def _decompress(document: GltfDocument, packing: Value) -> Any:
    import DracoPy

    view = packing["bufferView"].follow(document.root["bufferViews"])
    data = bytes(document.view_bytes(view))
    try:
        mesh = DracoPy.decode(data)
    except Exception:  # its own errors share no narrower base class
        raise view.error("holds Draco data that is damaged", GET_AGAIN) from None
    document.reserve(sum(np.asarray(item["data"]).nbytes for item in mesh.attributes), view)
    return mesh
