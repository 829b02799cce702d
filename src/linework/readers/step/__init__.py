"""linework's own reader of STEP (ISO 10303): from a file's text to an assembly of exact parts."""
