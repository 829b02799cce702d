"""Gives the faces that OpenCascade meshes badly, or not at all, to linework's own mesher."""

from __future__ import annotations

import warnings

import numpy as np

from linework.brep.tessellate.redo import faults, tidied, without
from linework.brep.tessellate.whole import complete
from linework.brep.tessellation import Tessellation
from linework.brep.topology.tables import Tables
from linework.errors import LineworkWarning
from linework.geometry import Cone, Sphere, Torus


def remesh(tables: Tables, theirs: Tessellation) -> Tessellation:
    """The same edges, with the better of two meshes on each doubtful face.

    On cones, spheres and tori OpenCascade lays slivers that stand on edge, and now and then cuts
    right across a countersink. Both would show as false silhouettes.
    """
    is_round = np.array([isinstance(s, Cone | Sphere | Torus) for s in tables.surfaces], bool)
    their_faults = faults(theirs)
    doubtful = is_round | (their_faults > 0)
    if not doubtful.any():
        return theirs
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LineworkWarning)  # what stays bare is reported later
        mesh = complete(tables, without(theirs, doubtful))
        if (worse := faults(mesh) > their_faults).any():
            mesh = complete(tables, without(theirs, doubtful & ~worse))
    return tidied(tables, mesh)
