"""A scene as glTF or GLB, with its solids in KITTYCAD_boundary_representation."""

from linework.writers.gltf.writing import check_suffix, save_model

__all__ = ["check_suffix", "save_model"]
