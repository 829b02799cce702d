"""Phase 1: where faces of different bodies cut each other."""
