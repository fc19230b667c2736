"""What reflections, walls and edges do to a wave."""
