"""From a scene and a camera to a drawing. docs/architecture.md has the map and the glossary."""
