"""Finds walls that are thin beside the errors of their mesh, and meshes them more finely."""
