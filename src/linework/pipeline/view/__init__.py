"""The model as one camera sees it."""
