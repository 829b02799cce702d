"""A part as a machinist reads it: its holes, pockets, chamfers and patterns, with exact sizes."""
