"""What the user works with: the keys, the mouse, the panel and the overlays."""
