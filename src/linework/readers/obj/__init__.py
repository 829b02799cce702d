"""Wavefront OBJ, with the colours of its MTL files."""

from linework.readers.obj.reading import read

__all__ = ["read"]
