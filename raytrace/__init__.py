"""Site-specific ray tracing and UTD for ultra-wideband radio."""
