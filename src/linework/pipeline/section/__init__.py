"""Cutting bodies open with a plane, before they are drawn."""
