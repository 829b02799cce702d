"""Bodies in device buffers. Geometry goes up once; after that, only the transforms that change."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linework.arrays import Floats, Ints, spread, starts
from linework.compute import Buffer, Device
from linework.pipeline.kernels import PROGRAM, Records, joined, open_host, records
from linework.pipeline.model.adjacency import adjacency_of
from linework.pipeline.model.bundles import bundles_of
from linework.pipeline.model.part import Part
from linework.pipeline.model.tree import FAN, build_tree
from linework.pipeline.tolerances import PART_MERGE

POINTS_A_RUN = 16
BUNDLE = 8  # steps of 0.25 rad make a third of a circle, which a capsule still fits well
FEW_MOVES = 8  # up to this many transforms are sent one by one


class FlatModel:
    """The tables of model.cuh for one set of parts, and the shape of their tree on the page."""

    def __init__(self, device: Device, parts: Sequence[Part], placements: Floats) -> None:
        self.device = device
        self.parts = parts  # one for each body
        rows = {part: row for row, part in enumerate(dict.fromkeys(parts))}
        self._unique = list(rows)
        self._part_row: Ints = np.array([rows[part] for part in parts])
        self.half_sizes = self._of_bodies(lambda part: part.half_size)
        self.merges = 2 * PART_MERGE * np.linalg.norm(self.half_sizes, axis=1)
        self.tolerances = self._of_bodies(lambda part: part.tolerance)
        self.tolerance = float(self.tolerances.max())
        self.leaf_counts = self._of_bodies(lambda part: len(part.leaves))

        # A CPU thread gains by what it learnt from the last link; a GPU has threads to spare.
        self.run_length = 32 if device.name == "cpu" else 1
        most = min(self.run_length, BUNDLE)  # links to a bundle, and bundles to a run
        self._bundles = {part: bundles_of(part.links, most) for part in self._unique}

        point_counts = self._of_bodies(lambda part: len(part.points))
        self.point_count = int(point_counts.sum())
        self._bodies = self._describe_bodies(point_counts)
        self._conics = np.concatenate([part.conics for part in self._unique])
        self._faces = self._joined(lambda part: part.faces)
        self._surfaces = self._joined(lambda part: part.surfaces)
        self._body_table = device.upload(self._bodies)
        self.tables = device.struct(
            "FlatModel",
            bodies=self._body_table,
            points=self._upload(lambda part: part.points, "Vec3"),
            triangles=self._upload(lambda part: part.triangles, "Triangle"),
            patches=self._upload(lambda part: part.patches, "Patch"),
            faces=device.upload(self._faces),
            surfaces=device.upload(self._surfaces),
            edges=self._upload(lambda part: part.edges, "VertexPair"),
            links=self._upload(lambda part: part.links, "Link"),
            bundles=self._upload(lambda part: self._bundles[part], "Bundle"),
            leaves=self._upload(_leaves_of, "Leaf"),
            adjacency=self._upload(adjacency_of, "Adjacency"),
            branches=self._upload(lambda part: part.tree.branches, "Branch"),
            most_error=self._faces["error"].max(initial=0),
        )
        bundle_counts = self._of_bodies(lambda part: len(self._bundles[part]))
        self.link_runs = device.upload(_runs(bundle_counts, most))
        self.point_runs = device.upload(_runs(point_counts, POINTS_A_RUN))
        self.link_count = int(self._of_bodies(lambda part: len(part.links)).sum())
        self.cache_cells = device.zeros(PROGRAM.constants["CACHE_CELLS"] ** 2, "int")

        self._placements = placements
        self.transforms = device.upload(transforms_of(placements), "Transform")
        self._join_trees(placements)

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

    def _of_bodies(self, measure: Callable[[Part], Any]) -> NDArray[Any]:
        return np.array([measure(part) for part in self._unique]).take(self._part_row, axis=0)

    def _joined(self, table: Callable[[Part], NDArray[Any]]) -> NDArray[Any]:
        return joined([table(part) for part in self._unique])

    def _upload(self, table: Callable[[Part], NDArray[Any]], dtype: str) -> Buffer:
        return self.device.upload(self._joined(table), dtype)

    def _first_rows(self, table: Callable[[Part], NDArray[Any]]) -> Ints:
        return starts(np.array([len(table(part)) for part in self._unique])).take(self._part_row)

    def _describe_bodies(self, point_counts: Ints) -> Records:
        return records(
            "Body",
            len(self.parts),
            point=self._first_rows(lambda part: part.points),
            triangle=self._first_rows(lambda part: part.triangles),
            face=self._first_rows(lambda part: part.faces),
            edge=self._first_rows(lambda part: part.edges),
            link=self._first_rows(lambda part: part.links),
            bundle=self._first_rows(lambda part: self._bundles[part]),
            leaf=self._first_rows(lambda part: part.leaves),
            branch=self._first_rows(lambda part: part.tree.branches),
            seen_point=starts(point_counts)[:-1],
            seen_leaf=starts(self.leaf_counts)[:-1],
            error=self._of_bodies(lambda part: part.faces["error"].max(initial=0)),
            is_solid=self._of_bodies(lambda part: part.is_solid),
            is_smooth=self._of_bodies(lambda part: part.is_smooth),
            radius=np.linalg.norm(self.half_sizes, axis=1),
            merge=self.merges,
        )

    def _join_trees(self, placements: Floats) -> None:
        """Hangs a copy of each body's tree under a tree of the bodies, with the deepest first."""
        low, high = self.boxes(placements)
        top = build_tree(open_host(), low - low.min(axis=0), high - low.min(axis=0), 1)
        branch_counts = self._of_bodies(lambda part: len(part.tree.branches))
        first_branch = starts(branch_counts)[:-1]
        first_slot = FAN * (len(top.branches) + first_branch)

        body, place = spread(branch_counts)
        row = self._bodies["branch"][body] + place
        slots = self._joined(lambda part: part.tree.branch_slot)[row] + first_slot[body]
        slots[first_branch[top.order]] = top.leaf_slot
        slots = np.concatenate([top.branch_slot, slots])
        depth = self._joined(lambda part: part.tree.branches["depth"])[row]
        depth = np.concatenate([top.branches["depth"], depth + top.branches["depth"].max() + 1])

        order = np.argsort(-depth, kind="stable")
        renumbered = np.empty_like(order)
        renumbered[order] = np.arange(len(order))

        def moved(slots: Ints) -> Ints:
            return FAN * renumbered[slots // FAN] + slots % FAN

        body, place = spread(self.leaf_counts)
        row = self._bodies["leaf"][body] + place
        leaf_slots = self._joined(lambda part: part.tree.leaf_slot)[row] + first_slot[body]
        device = self.device
        self.leaf_places = device.upload(
            records("LeafPlace", len(row), body=body, leaf=row, slot=moved(leaf_slots))
        )
        self.nodes = device.empty(len(order), "Node")
        self.node_slots = device.upload(moved(slots[order[:-1]]), "int")
        device.launch("empty_nodes", len(order), self.nodes)
        counts = np.bincount(depth)[:0:-1]
        self.levels = list(zip(starts(counts)[:-1].tolist(), counts.tolist(), strict=True))


def transforms_of(matrices: Floats) -> Floats:
    """(n, 12), in the layout of Transform."""
    return np.concatenate([matrices[:, :3, :3].reshape(-1, 9), matrices[:, :3, 3]], axis=1)


def _leaves_of(part: Part) -> Records:
    leaf, lane = spread(part.leaves["count"])
    leaves = part.leaves.copy()
    is_flat = part.faces["is_flat"][part.triangles["face"]]
    leaves["flat"] = np.bincount(leaf, is_flat << lane, len(leaves))
    return leaves


def _runs(counts: Ints, size: int) -> Records:
    body, place = spread(-(-counts // size))
    first = place * size
    count = np.minimum(counts[body] - first, size)
    return records("Run", len(body), body=body, first=first, count=count)
