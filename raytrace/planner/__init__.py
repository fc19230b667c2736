"""The planner: a server on this machine, and an editor in the browser."""
