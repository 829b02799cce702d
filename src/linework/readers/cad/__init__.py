"""STEP, IGES and BREP: what their readers share, from the assembly tree to the cache."""

from linework.readers.cad.reading import read, read_shapes

__all__ = ["read", "read_shapes"]
