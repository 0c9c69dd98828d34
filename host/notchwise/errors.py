"""Errors that the user can correct. The command line prints them and exits with code 2."""


class NotchwiseError(Exception):
    """Base of every error that notchwise raises on purpose."""


class InputError(NotchwiseError):
    """A file or an option is wrong."""


class InfeasibleError(NotchwiseError):
    """The vehicle cannot do what is asked of it."""


class BoardError(NotchwiseError):
    """A board cannot be reached, or refuses a request."""
