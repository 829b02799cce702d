"""Phases 4 and 5: from pieces to a planar graph of named endpoints."""
