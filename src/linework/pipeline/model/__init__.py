"""The model in device buffers: parts, their trees, and the bodies that place them."""
