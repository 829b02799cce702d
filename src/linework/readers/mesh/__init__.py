"""What the readers of plain meshes share: rows of numbers, polygons, groups and bodies."""
