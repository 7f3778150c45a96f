"""The two ways in which a call can refuse to give a number."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the fix; the command line exits with 2."""


class RunError(RuntimeError):
    """A computation could not be completed; the command line exits with 1."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The second half of a message about an unknown name."""
    choices = list(choices)
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.5)
    return f"did you mean {by_lower_case[close[0]]!r}?" if close else f"choose from {', '.join(choices)}"
