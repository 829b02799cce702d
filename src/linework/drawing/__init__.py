"""The result of a frame: arrays, with keys and segments made on demand."""
