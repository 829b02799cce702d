"""3MF."""

from linework.readers.threemf.reading import read

__all__ = ["read"]
