"""Making shapes: primitives, sweeps, plain meshes, and anything else element by element."""
