"""The errors that fieldcheck raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class FieldcheckError(Exception):
    """Base of every deliberate error. The message is one line that names the cause."""


class InputError(FieldcheckError, ValueError):
    """A parameter, file or geometry that cannot be solved as given."""


class MeshError(FieldcheckError):
    """A valid geometry for which no valid mesh was found."""


def unknown(what: str, name: str, allowed: Iterable[str]) -> InputError:
    """The error for a name that is not among those allowed, with the nearest one suggested."""
    choices = list(allowed)
    nearest = get_close_matches(name.lower(), choices, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    return InputError(f"unknown {what} {name!r}{hint}; allowed: {', '.join(choices) or 'none'}")


def explained(error: BaseException) -> str:
    """An exception's message, after its type unless it is one of our own."""
    return str(error) if isinstance(error, FieldcheckError) else f"{type(error).__name__}: {error}"
