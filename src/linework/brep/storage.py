"""A shape as plain named arrays, for caches and for other processes. Nothing is pickled."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import floats, index
from linework.brep.model import Model
from linework.brep.shapes.location import Location
from linework.brep.shapes.orientation import Orientation
from linework.brep.shapes.shape import Shape
from linework.brep.tessellation import SURFACE, Tessellation
from linework.brep.topology.tables import Tables, Trace
from linework.brep.topology.topology import Topology
from linework.errors import LineworkError
from linework.geometry.packed import Packed

Arrays = Mapping[str, NDArray[Any]]

TABLE_ARRAYS = ("points", "spans", "face_reversed")


def to_arrays(shape: Shape) -> dict[str, NDArray[Any]]:
    """The shape's placement, model and tessellation. Its parts are flattened into one model."""
    model = shape.model
    arrays = {"location": shape.location.matrix, "orientation": np.array(shape.orientation.value)}
    arrays |= _spread("tessellation", model.tessellation)
    # As bytes, since a cache entry holds only plain numbers.
    arrays["tessellation.face_surface"] = model.tessellation.face_surface.view(np.uint8)
    arrays |= {f"repairs.{name}": rows for name, rows in model.repairs.items()}
    if not model.is_mesh:
        tables = model.tables
        arrays |= _spread("topology", tables.topology)
        arrays |= {name: getattr(tables, name) for name in TABLE_ARRAYS}
        arrays |= _pack("curves", tables.packed_curves) | _pack("surfaces", tables.packed_surfaces)
        arrays |= _pack("traces", Packed.of([curve for curve, _ in tables.traces.values()]))
        arrays["traces.half_edge"] = index(list(tables.traces))
        arrays["traces.span"] = floats([span for _, span in tables.traces.values()])
    return arrays


def from_arrays(arrays: Arrays) -> Shape:
    """The inverse of `to_arrays`. A curve or a surface is unpacked only when it is used."""
    stored = _gather("tessellation", arrays)
    stored.setdefault("normals", None)
    try:
        stored["face_surface"] = np.frombuffer(stored.get("face_surface", b""), SURFACE)
        tessellation = Tessellation(**stored)
        tables = _tables(arrays) if "points" in arrays else None
        matrix, orientation = arrays["location"], Orientation(int(arrays["orientation"]))
    except (KeyError, TypeError, ValueError) as error:
        raise LineworkError(f"these arrays are not a stored shape: {error}") from None
    location = Location() if np.array_equal(matrix, np.eye(4)) else Location.from_matrix(matrix)
    model = Model(tables, tessellation, repairs=_gather("repairs", arrays))
    return Shape.of(model).located(location).oriented(orientation)


def _tables(arrays: Arrays) -> Tables:
    return Tables(
        topology=Topology(**_gather("topology", arrays)),
        curves=_unpack("curves", arrays),
        surfaces=_unpack("surfaces", arrays),
        traces=_PackedTraces(arrays),
        **{name: arrays[name] for name in TABLE_ARRAYS},
    )


def _spread(prefix: str, record: Any) -> dict[str, NDArray[Any]]:
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    return {f"{prefix}.{name}": np.asarray(v) for name, v in values.items() if v is not None}


def _gather(prefix: str, arrays: Arrays) -> dict[str, Any]:
    found = {name.split(".")[1]: arrays[name] for name in arrays if name.startswith(f"{prefix}.")}
    return {name: value if value.ndim else value.item() for name, value in found.items()}


def _pack(prefix: str, items: Packed) -> dict[str, NDArray[Any]]:
    return {f"{prefix}.{name}": getattr(items, name) for name in ("row", "start", "data")}


def _unpack(prefix: str, arrays: Arrays) -> Packed:
    return Packed(
        row=arrays[f"{prefix}.row"], start=arrays[f"{prefix}.start"], data=arrays[f"{prefix}.data"]
    )


class _PackedTraces(Mapping[int, Trace]):
    def __init__(self, arrays: Arrays) -> None:
        self._curves, self._spans = _unpack("traces", arrays), arrays["traces.span"]
        self._rows = {half: row for row, half in enumerate(arrays["traces.half_edge"].tolist())}

    def __getitem__(self, half_edge: int) -> Trace:
        row = self._rows[half_edge]
        return self._curves[row], (float(self._spans[row, 0]), float(self._spans[row, 1]))

    def __iter__(self) -> Any:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)
