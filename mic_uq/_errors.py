"""The ways in which a call refuses to give a number, or qualifies the one that it gives."""

import warnings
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
    longer = [choice for choice in by_lower_case if choice.startswith(f"{word.lower()}_")]
    close = longer if len(longer) == 1 else get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.5)
    return f"did you mean {by_lower_case[close[0]]!r}?" if close else f"choose from {', '.join(choices)}"


class ResultWarning(UserWarning):
    """A result that exists but should not be taken at face value."""


def announce(sentences: Iterable[str]) -> tuple[str, ...]:
    """Raise each sentence as a Python warning, and return them for the result to keep."""
    sentences = tuple(dict.fromkeys(sentences))
    for sentence in sentences:
        warnings.warn(sentence, ResultWarning, stacklevel=3)
    return sentences
