"""The end of a message about an unknown word: what the user may have meant."""

from collections.abc import Iterable, Iterator
from itertools import chain

_LONGEST = 64
_WORK = 16_000  # pairs of letters that one search may compare: about 2 ms
_LISTED = 32
_ID_LETTERS = "abcdefghijklmnopqrstuvwxyz0123456789_"


def suggest(word: str, known: Iterable[str], *, typos_only: bool = False) -> str:
    """The nearest known word, or all of them where they are few.

    Keys want `typos_only`, since two that look alike may mean quite different things.
    """
    known = list(known)
    if close := nearest(word, known, typos_only=typos_only):
        return f"; did you mean {close}?"
    return f"; use one of: {', '.join(known)}" if 0 < len(known) <= _LISTED else ""


def nearest(word: str, known: Iterable[str], *, typos_only: bool = False) -> str | None:
    from difflib import SequenceMatcher, get_close_matches

    word = word[:_LONGEST].lower()
    by_folded = {name.lower(): name for name in known}
    for close in get_close_matches(word, _candidates(word, by_folded), n=1):
        alike = sum(
            block.size for block in SequenceMatcher(None, word, close).get_matching_blocks()
        )
        longer = max(len(word), len(close))
        if not typos_only or longer - alike <= 1 + (longer >= 9):
            return by_folded[close]
    return None


def _candidates(word: str, known: dict[str, str]) -> Iterator[str]:
    """All, if that is cheap. Else the likeliest, until the work is spent."""
    likely: Iterable[str] = known
    if len(word) * sum(map(len, known)) > _WORK:
        likely = chain(
            filter(known.__contains__, _one_slip_away(word)),
            (name for name in known if name[:2] == word[:2] and abs(len(name) - len(word)) < 4),
        )
    work = 0
    for name in likely:
        yield name
        work += len(word) * len(name)
        if work > _WORK:
            return


def _one_slip_away(word: str) -> Iterator[str]:
    for at in range(len(word) + 1):
        head, tail = word[:at], word[at:]
        yield head + tail[1:2] + tail[:1] + tail[2:]
        yield head + tail[1:]
        for letter in _ID_LETTERS:
            yield head + letter + tail[1:]
            yield head + letter + tail
