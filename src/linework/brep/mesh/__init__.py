"""From plain triangles to a model: repair them, then find their faces and edges."""
