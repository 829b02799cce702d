"""What is hidden: first what surely is, then, on the arrangement, what was left in doubt."""
