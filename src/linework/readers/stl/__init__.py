"""STL."""

from linework.readers.stl.reading import read

__all__ = ["read"]
