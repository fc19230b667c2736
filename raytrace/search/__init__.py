"""Which rays exist. docs/architecture.md tells how the modules fit together."""
