"""What annotations measure and say. None of it depends on a view or a scale."""
