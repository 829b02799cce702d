"""Assembly manuals: steps, the cameras that show them, and their pages."""
