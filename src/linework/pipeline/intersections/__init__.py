"""Phase 1: where faces cut each other."""
