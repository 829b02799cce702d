"""From pieces to a planar graph, and from that to the drawing's segments and facets."""
