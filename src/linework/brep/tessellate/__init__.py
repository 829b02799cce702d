"""From exact geometry to triangles: divide each edge once, then fill each face."""
