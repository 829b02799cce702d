"""A drawing as ink on paper: strokes, dashes, hatch, halos and pens. It knows no file format."""
