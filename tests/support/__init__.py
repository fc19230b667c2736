"""Independent answers and scenes for the tests. Only the plan's own fields and the public API are used."""
