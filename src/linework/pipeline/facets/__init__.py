"""The regions into which the visible lines divide the picture."""
