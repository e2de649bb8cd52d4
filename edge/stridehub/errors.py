"""The errors that users see."""


class InputError(Exception):
    """Something the user can mend. The message names the file, the place and the cure."""


class NotFoundError(InputError):
    """What was asked for is not there, or no longer."""
