"""Bodies in device buffers. Geometry goes up once; after that, only the transforms that change."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linework.arrays import Bools, Floats, Ints, spread, starts
from linework.compute import Device
from linework.pipeline.kernels import PROGRAM, Records, open_host, records
from linework.pipeline.model.bundles import bundles_of
from linework.pipeline.model.part import Part, tables_of
from linework.pipeline.model.tables import PartTables, Table
from linework.pipeline.model.tree import FAN, build_trees
from linework.pipeline.tolerances import PART_MERGE

POINTS_A_RUN = 16  # a thread reads its body's pose once, which is as large as four points
CPU_RUN = 32 * FAN  # triangles or links to a thread: whole leaves
BUNDLE = 8  # steps of 0.25 rad make a third of a circle, which a capsule still fits well
FEW_MOVES = 8  # up to this many transforms are sent one by one


class FlatModel:
    """The tables of model.cuh for one set of parts, and the shape of their tree on the page."""

    def __init__(self, device: Device, parts: Sequence[Part], placements: Floats) -> None:
        self.device = device
        self.parts = parts  # one for each body
        tables, self._part_row = tables_of(parts)
        traits = tables.traits.rows.take(self._part_row)
        self.half_sizes: Floats = traits["half_size"].copy()
        self.merges = 2 * PART_MERGE * np.linalg.norm(self.half_sizes, axis=1)
        self.is_planar: Bools = traits["is_planar"].copy()
        self.tolerances: Floats = traits["tolerance"].copy()
        self.tolerance = float(self.tolerances.max())
        self.leaf_counts = self._counts(tables.leaves)
        self.edge_counts, self.face_counts = self._counts(tables.edges), self._counts(tables.faces)

        # A CPU thread gains by what it learnt from the last link.
        self.run_length = 1 if device.has_threads_to_spare else CPU_RUN
        most = min(self.run_length, BUNDLE)  # links to a bundle, and bundles to a run
        bundles = bundles_of(tables.links, most)

        point_counts = self._counts(tables.points)
        self.point_count = int(point_counts.sum())
        self._bodies = self._describe_bodies(tables, bundles, traits)
        self._conics, self._faces = tables.conics.rows, tables.faces.rows
        self._surfaces = tables.surfaces.rows
        self._body_table = device.upload(self._bodies)
        self.tables = device.struct(
            "FlatModel",
            bodies=self._body_table,
            points=device.upload(tables.points.rows, "Vec3"),
            triangles=device.upload(tables.triangles.rows),
            patches=device.upload(tables.patches.rows),
            faces=device.upload(self._faces),
            surfaces=device.upload(self._surfaces),
            edges=device.upload(tables.edges.rows, "VertexPair"),
            links=device.upload(tables.links.rows),
            bundles=device.upload(bundles.rows),
            leaves=device.upload(tables.leaves.rows),
            adjacency=device.upload(tables.adjacency.rows),
            branches=device.upload(tables.branches.rows),
            most_error=self._faces["error"].max(initial=0),
        )
        self.link_runs = device.upload(_runs(self._counts(bundles), most))
        self.point_runs = device.upload(_runs(point_counts, POINTS_A_RUN))
        self.link_count = int(self._counts(tables.links).sum())
        self.cache_cells = device.zeros(PROGRAM.constants["CACHE_CELLS"] ** 2, "int")

        self._placements = placements
        self.transforms = device.upload(transforms_of(placements), "Transform")
        self._join_trees(tables, placements)

    def place(self, placements: Floats) -> None:
        """Moves the bodies to where these (n, 4, 4) rigid matrices put their parts."""
        if placements is self._placements:
            return
        moved = np.flatnonzero((placements != self._placements).any(axis=(1, 2))).tolist()
        few = [slice(row, row + 1) for row in moved]
        for rows in few if len(moved) <= FEW_MOVES else [slice(None)]:
            self.device.write(self.transforms[rows], transforms_of(placements[rows]))
        self._placements = placements

    def show_backs(self, bodies: Ints) -> None:
        """These bodies are inside out in places, so their back faces can be in sight."""
        self._bodies["is_solid"][bodies] = False
        self.device.write(self._body_table, self._bodies)

    def boxes(self, placements: Floats) -> tuple[Floats, Floats]:
        """The low and the high corner of a box in the world around each body."""
        reach = np.einsum("nij,nj->ni", np.abs(placements[:, :3, :3]), self.half_sizes)
        return placements[:, :3, 3] - reach, placements[:, :3, 3] + reach

    def conics(self, body: Ints, edge: Ints) -> Floats:
        """(n, 3, 3), in the coordinates of each body's part."""
        conics: Floats = self._conics[self._bodies["edge"][body] + edge]
        return conics

    def faces(self, body: Ints, face: Ints) -> tuple[Records, Records]:
        """The Face and the Surface of model.cuh, in the coordinates of each body's part."""
        rows = self._bodies["face"][body] + face
        return self._faces[rows], self._surfaces[rows]

    def _counts(self, table: Table) -> Ints:
        return table.counts[self._part_row]

    def _describe_bodies(self, tables: PartTables, bundles: Table, traits: Records) -> Records:
        return records(
            "Body",
            len(self.parts),
            point=tables.points.start[self._part_row],
            triangle=tables.triangles.start[self._part_row],
            face=tables.faces.start[self._part_row],
            edge=tables.edges.start[self._part_row],
            link=tables.links.start[self._part_row],
            bundle=bundles.start[self._part_row],
            leaf=tables.leaves.start[self._part_row],
            branch=tables.branches.start[self._part_row],
            seen_point=starts(self._counts(tables.points))[:-1],
            seen_leaf=starts(self.leaf_counts)[:-1],
            error=traits["error"],
            is_solid=traits["is_solid"],
            is_smooth=traits["is_smooth"],
            radius=np.linalg.norm(self.half_sizes, axis=1),
            merge=self.merges,
        )

    def _join_trees(self, tables: PartTables, placements: Floats) -> None:
        """Hangs a copy of each body's tree under a tree of the bodies, with the deepest first."""
        low, high = self.boxes(placements)
        corner, whole = low.min(axis=0), starts([len(low)])
        top = build_trees(open_host(), low - corner, high - corner, whole, 1)
        branch_counts = self._counts(tables.branches)
        first_branch = starts(branch_counts)[:-1]
        first_slot = FAN * (len(top.branches) + first_branch)

        body, place = spread(branch_counts)
        row = self._bodies["branch"][body] + place
        slots = tables.branch_slots.rows[row] + first_slot[body]
        slots[first_branch[top.order]] = top.leaf_slot
        slots = np.concatenate([top.branch_slot, slots])
        depth = tables.branches.rows["depth"][row]
        depth = np.concatenate([top.branches["depth"], depth + top.branches["depth"].max() + 1])

        order = np.argsort(-depth, kind="stable")
        renumbered = np.empty_like(order)
        renumbered[order] = np.arange(len(order))

        def moved(slots: Ints) -> Ints:
            return FAN * renumbered[slots // FAN] + slots % FAN

        body, place = spread(self.leaf_counts)
        row = self._bodies["leaf"][body] + place
        leaf_slots = tables.leaf_slots.rows[row] + first_slot[body]
        device = self.device
        self.leaf_places = device.upload(
            records("LeafPlace", len(row), body=body, leaf=row, slot=moved(leaf_slots))
        )
        self.nodes = device.empty(len(order), "Node")
        self.node_slots = device.upload(moved(slots[order[:-1]]), "int")
        device.launch("empty_lanes", FAN * len(order), self.nodes)
        counts = np.bincount(depth)[:0:-1]
        self.levels = list(zip(starts(counts)[:-1].tolist(), counts.tolist(), strict=True))


def transforms_of(matrices: Floats) -> Floats:
    """(n, 12), in the layout of Transform."""
    return np.concatenate([matrices[:, :3, :3].reshape(-1, 9), matrices[:, :3, 3]], axis=1)


def _runs(counts: Ints, size: int) -> Records:
    body, place = spread(-(-counts // size))
    first = place * size
    count = np.minimum(counts[body] - first, size)
    return records("Run", len(body), body=body, first=first, count=count)
