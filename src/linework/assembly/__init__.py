"""An assembly as hands see it: its parts, what holds them, and how they come apart."""
