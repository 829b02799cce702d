"""Shop drawings: views, annotations and tables, laid out on pages with a title block."""
