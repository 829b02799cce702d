"""One package a format. Each returns a tree of nodes, of which `load` makes a scene."""

from linework.readers.formats import SUFFIXES
from linework.readers.loading import load
from linework.readers.scene_file.saving import save_scene

__all__ = ["SUFFIXES", "load", "save_scene"]
