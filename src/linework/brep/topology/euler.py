"""`check_topology`: structural faults, and each component's Euler characteristic and genus."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linework.arrays import Ints, components
from linework.brep.faults import GENUS, STRUCTURE, Fault, found
from linework.brep.topology.half_edges import HalfEdges
from linework.brep.topology.structure import FATAL, structural_faults


@dataclass(frozen=True)
class Component:
    """Faces that edges join."""

    euler_characteristic: int  # V - E + F, less one for each inner loop
    borders: int  # closed chains of edges that have one face
    genus: int | None  # handles; None unless it is a surface with two sides

    @property
    def is_sphere_like(self) -> bool:
        return self.genus == 0 and not self.borders


@dataclass(frozen=True)
class TopologyReport:
    faults: tuple[Fault, ...]
    components: tuple[Component, ...]  # none, if the loops cannot be walked

    @property
    def is_structurally_valid(self) -> bool:
        return not any(fault.name in STRUCTURE for fault in self.faults)

    @property
    def is_valid(self) -> bool:
        """Structurally valid, with a proper genus for each component. A torus is valid."""
        return self.is_structurally_valid and not any(fault.name in GENUS for fault in self.faults)

    @property
    def is_sphere_like(self) -> bool:
        """Valid, and every component is closed and has no handle."""
        spheres = [component.is_sphere_like for component in self.components]
        return self.is_valid and bool(spheres) and all(spheres)


def check_topology(topology: HalfEdges, *, handles: Ints | None = None) -> TopologyReport:
    """The faults and the components. `handles` are those within each face; most have none.

    >>> from linework.brep import Topology
    >>> check_topology(Topology.from_face_cycles([[0, 1, 2]])).faults[0].name
    'open_edge'
    """
    faults = structural_faults(topology)
    if any(fault.name in FATAL for fault in faults):
        return TopologyReport(tuple(faults), ())
    t = topology
    face_label, count = t.face_components()
    label = face_label[t.face]

    def distinct(items: Ints, labels: Ints) -> Ints:
        """How many different items each component has."""
        pairs = np.sort(labels.astype(np.int64) << 32 | items)
        return np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] >> 32, minlength=count)

    # A face with n loops is a sphere less n discs.
    pieces = 2 - np.bincount(t.face[t.loop_first], minlength=t.face_count)
    pieces -= 0 if handles is None else 2 * handles
    euler = distinct(t.vertex, label) - distinct(t.edge, label)
    euler += np.bincount(face_label, pieces, count).astype(int)

    uses = t.edge_uses
    rim = uses[t.edge] == 1
    chain, _ = components(t.vertex_count, *t.edge_vertices[uses == 1].T)
    borders = distinct(chain[t.vertex[rim]], label[rim])

    odd = np.zeros(len(label), dtype=bool)  # half-edges at which it is not a two-sided surface
    for fault in faults:
        if fault.name in ("twins_run_together", "crowded_edge", "split_fan"):
            odd |= np.isin(t.vertex if fault.element == "vertex" else t.edge, fault.numbers)
    is_surface = np.bincount(label[odd], minlength=count) == 0
    twice_genus = 2 - euler - borders
    impossible = is_surface & ((twice_genus < 0) | (twice_genus % 2 == 1))
    faults += found("bad_euler_characteristic", "component", impossible)
    rows = zip(euler.tolist(), borders.tolist(), is_surface & ~impossible, strict=True)
    return TopologyReport(
        tuple(faults),
        tuple(Component(x, b, (2 - x - b) // 2 if proper else None) for x, b, proper in rows),
    )
