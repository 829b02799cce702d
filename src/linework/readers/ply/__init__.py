"""PLY."""

from linework.readers.ply.reading import read

__all__ = ["read"]
