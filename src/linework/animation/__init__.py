"""A turntable or a moving scene, as numbered frames, a GIF or an MP4."""
