"""What is being looked at: the state, the camera, and the threads that load and draw."""
