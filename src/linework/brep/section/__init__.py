"""Cutting a tessellation with a plane, and closing the cut with a cap."""
