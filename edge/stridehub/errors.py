"""The errors that users see."""


class InputError(Exception):
    """Something the user can mend. The message names the file, the place and the cure."""


class NotFoundError(InputError):
    """What was asked for is not there, or no longer."""


class DamagedError(InputError):
    """A database file is itself at fault, so trying again will not help."""


class DiskError(InputError):
    """The disk is full, read-only or failing. That may pass."""
