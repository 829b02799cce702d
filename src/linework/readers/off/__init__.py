"""OFF."""

from linework.readers.off.reading import read

__all__ = ["read"]
