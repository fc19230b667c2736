"""Which rays exist. docs/search.md tells how the modules fit together."""
