"""What is wrong with a model: the faults of its topology, and then of its geometry."""
