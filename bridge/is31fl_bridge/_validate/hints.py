"""Suggestions for error messages about an unknown word."""

from collections.abc import Iterable, Iterator
from itertools import chain

_MAX_WORD_LENGTH = 64
_MAX_WORK = 16_000  # One search may compare this many pairs of letters, which takes about 2 ms.
_MAX_LISTED = 32
_ID_LETTERS = "abcdefghijklmnopqrstuvwxyz0123456789_"


def suggest(word: str, known: Iterable[str], *, typos_only: bool = False) -> str:
    """Return a suffix for an error message that names the known word closest to `word`.

    If none is close, the suffix lists the known words, or is empty if there are too many. Use
    `typos_only` for keys, because two keys that look alike may mean different things.
    """
    known = list(known)
    if close := find_closest(word, known, typos_only=typos_only):
        return f"; did you mean {close}?"
    return f"; use one of: {', '.join(known)}" if 0 < len(known) <= _MAX_LISTED else ""


def find_closest(word: str, known: Iterable[str], *, typos_only: bool = False) -> str | None:
    """Return the known word most like `word`, ignoring case, or None if none is similar.

    With `typos_only`, they may differ by only one letter, or two in a long word. The work is
    limited, so among very many known words a match that is several typos away may be missed.
    """
    from difflib import SequenceMatcher, get_close_matches

    word = word[:_MAX_WORD_LENGTH].lower()
    by_lowercase = {name.lower(): name for name in known}
    for close in get_close_matches(word, _select_candidates(word, by_lowercase), n=1):
        matching = sum(
            block.size for block in SequenceMatcher(None, word, close).get_matching_blocks()
        )
        longer = max(len(word), len(close))
        if not typos_only or longer - matching <= 1 + (longer >= 9):
            return by_lowercase[close]
    return None


def _select_candidates(word: str, known: dict[str, str]) -> Iterator[str]:
    """Yield the known names to compare with `word`, stopping before the search gets slow.

    If there are too many to compare, only those that are one typo away, or that have the same first
    two letters and a similar length, are yielded.
    """
    likely: Iterable[str] = known
    if len(word) * sum(map(len, known)) > _MAX_WORK:
        likely = chain(
            filter(known.__contains__, _generate_typos(word)),
            (name for name in known if name[:2] == word[:2] and abs(len(name) - len(word)) < 4),
        )
    work = 0
    for name in likely:
        yield name
        work += len(word) * len(name)
        if work > _MAX_WORK:
            return


def _generate_typos(word: str) -> Iterator[str]:
    """Yield every word that is one swapped, dropped, changed or added letter away."""
    for index in range(len(word) + 1):
        head = word[:index]
        tail = word[index:]
        yield head + tail[1:2] + tail[:1] + tail[2:]
        yield head + tail[1:]
        for letter in _ID_LETTERS:
            yield head + letter + tail[1:]
            yield head + letter + tail
