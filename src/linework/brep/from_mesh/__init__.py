"""From plain triangles to a B-rep: repair them, then find their faces and edges."""
