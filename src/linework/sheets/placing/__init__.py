"""Finding room for annotations around one view, at one scale."""
