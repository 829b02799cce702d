"""Which elements meet, as half-edges; whether they form sound surfaces; their geometry."""
