"""The errors that the solver raises, beside those of the parser."""

from xcsp_parser.errors import InputError, MalformedError, UnsupportedError, XcspError

__all__ = [
    "ClusterError",
    "InputError",
    "InternalError",
    "LimitError",
    "MalformedError",
    "OptionError",
    "UnsupportedError",
    "XcspError",
]


class OptionError(XcspError, ValueError):
    """An option has a bad value, or does not go with another."""


class LimitError(XcspError):
    """A limit ended the search before it was complete. The argument names the limit."""

    def __str__(self) -> str:
        return f"stopped by {self.args[0]}"


class ClusterError(XcspError):
    """The scheduler cannot be reached, or it or a worker has failed."""


class InternalError(XcspError):
    """The solver caught itself in a mistake, and stopped rather than give a wrong answer."""
