"""glTF and GLB: plain meshes, and the solids of KITTYCAD_boundary_representation."""

from linework.readers.gltf.reading import read

__all__ = ["read"]
