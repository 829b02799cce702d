"""FreeCAD's FCStd."""

from linework.readers.freecad.reading import read

__all__ = ["read"]
