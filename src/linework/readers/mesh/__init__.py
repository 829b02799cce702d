"""The formats that hold plain meshes: STL, OBJ, PLY and 3MF."""
