"""The lines of one view: edges, silhouettes and intersection lines, as pieces on the page."""
