"""Aligned views on a sheet of paper, with a border, a title block and overall dimensions."""
