"""The one error that bad input raises."""


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the item and the mend."""
