"""One module a format, each of which only encodes a page. `gltf` writes a scene instead."""

from linework.writers.formats import SUFFIXES, check, encode, save, to_image

__all__ = ["SUFFIXES", "check", "encode", "save", "to_image"]
