"""Scene files: TOML that builds, places and names bodies. docs/scenes.md lists the keys."""
