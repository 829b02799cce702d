"""What is wrong with a model: first its structure, then its genus, then its geometry."""
