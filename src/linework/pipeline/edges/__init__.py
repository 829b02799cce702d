"""Phases 2 and 3: this view's lines, clipped into visible and hidden pieces."""
