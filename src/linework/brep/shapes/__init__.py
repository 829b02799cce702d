"""Shapes as users hold them: placed, oriented, walked and edited."""
