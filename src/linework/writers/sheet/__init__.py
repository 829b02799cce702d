"""Aligned views on a sheet of paper, with a border, a title block and overall dimensions."""

from linework.writers.sheet.cylinders import find_cylinders
from linework.writers.sheet.sheet import Sheet, check, encode

__all__ = ["Sheet", "check", "encode", "find_cylinders"]
