"""The two bitmap fonts. A letter with accents is put together from its parts.

The small font has only capitals. The large one has 7 rows above its baseline and one below. In both
sheets, a name is all the characters that look alike.
"""

import unicodedata
from functools import cache, lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from .bitmaps import LIT, UNLIT, Bitmap, enlarge, read_sheet

_BOX = "\u25a1"
_SMALL = 5  # the height of a capital
_LARGE = 7
_DOTLESS = {"i": "\u0131", "\u0456": "\u0131", "j": "\u0237"}
_CARON = "\u030c"
_CARON_BESIDE = "dltL"


class _Accent(NamedTuple):
    """An accent above a letter, in two heights."""

    tall: Bitmap
    flat: str  # for where there is only one row


_ABOVE = {
    "\u0300": _Accent(("#..", ".#."), "##."),  # grave
    "\u0301": _Accent(("..#", ".#."), ".##"),  # acute, and the Greek tonos
    "\u0302": _Accent((".#.", "#.#"), ".#."),  # circumflex
    "\u0303": _Accent((".#.#", "#.#."), "####"),  # tilde
    "\u0304": _Accent(("###",), "###"),  # macron
    "\u0306": _Accent(("#..#", ".##."), ".##."),  # breve
    "\u0307": _Accent(("#",), "#"),  # dot
    "\u0308": _Accent(("#.#",), "#.#"),  # diaeresis
    "\u030a": _Accent(("###", "#.#"), ".#."),  # ring
    "\u030b": _Accent((".#.#", "#.#."), ".#.#"),  # double acute
    _CARON: _Accent(("#.#", ".#."), "#.#"),
}
# Dot, comma, cedilla and ogonek.
_BELOW = {"\u0323": "#", "\u0326": ".#.", "\u0327": ".#.", "\u0328": "...#"}


def render_text(text: str, rows: int) -> Bitmap:
    """Return a line of text as a bitmap for a display of so many rows, at least 5 high."""
    times = max(1, rows // (_LARGE + 1))
    height = max(_SMALL, rows // times)
    glyphs = [glyph for letter in _split_letters(text) for glyph in _glyphs(letter, height)]
    line = tuple(UNLIT.join(glyph[y] for glyph in glyphs) for y in range(height))
    return enlarge(line, times) if times > 1 else line


def _split_letters(text: str) -> list[str]:
    """Split a text into letters, each with its combining marks, and drop joiners and the like."""
    letters: list[str] = []
    for character in " ".join(text.split()):
        category = unicodedata.category(character)
        if category in ("Mn", "Me") and letters:
            letters[-1] = (letters[-1] + character)[:4]
        elif category != "Cf":
            letters.append(character)
    return letters


@cache
def _load_font(capital: int) -> dict[str, Bitmap]:
    """Load the font whose capitals are `capital` rows high, as a bitmap for each character."""
    sheet = read_sheet("small_letters.txt" if capital == _SMALL else "large_letters.txt")
    return {character: bitmap for name, bitmap in sheet for character in name}


@lru_cache(maxsize=512)
def _glyphs(letter: str, height: int) -> tuple[Bitmap, ...]:
    """Return the bitmaps that show one letter, or a box if the font lacks it."""
    capital = _LARGE if height >= _LARGE else _SMALL
    font = _load_font(capital)
    if letter == " ":
        return ((UNLIT * (1 if capital == _SMALL else 2),) * height,)
    parts = letter if letter[0] in font else unicodedata.normalize("NFKD", letter)
    if capital == _SMALL:
        parts = "".join(each if each in font else each.upper() for each in parts)
    base, *others = _split_letters(parts) or [_BOX]
    if others and all(each[0] in font for each in (base, *others)):  # such as ½ and ĳ
        return tuple(glyph for each in (base, *others) for glyph in _glyphs(each, height))
    if others or base[0] not in font:
        base = _BOX
    if base[1:] == _CARON and base[0] in _CARON_BESIDE:
        return (*_glyphs(base[0], height), *_glyphs("'", height))
    above = [_ABOVE[mark] for mark in base[1:] if mark in _ABOVE]
    below = [_BELOW[mark] for mark in base[1:] if mark in _BELOW]
    shape = font.get(_DOTLESS.get(base[0], base[0]) if above else base[0], font[base[0]])
    return (_add_accents(shape, capital, height, above[:1], below[:1]),)


def _add_accents(
    shape: Bitmap, capital: int, height: int, above: list[_Accent], below: list[str]
) -> Bitmap:
    """Place a letter and its accents in a bitmap of the given height.

    Where the rows do not suffice, the letter moves up, and then gives up rows of its own.
    """
    lit = [y for y, row in enumerate(shape) if LIT in row]
    body = list(shape[lit[0] : lit[-1] + 1])
    headroom = (height - capital + (capital == _SMALL)) // 2
    bottom = min(height, headroom + lit[-1] + 1 + len(below))
    if headroom + lit[-1] >= height and len(body) > _SMALL:
        del body[_spare_row(body)]  # a p that only moved up would look like a capital
    mark_rows = len(above) * (1 if capital == _SMALL else 2)
    if len(body) < _SMALL:  # a sign such as ^ has no row to give, so it moves down
        bottom = min(height, max(bottom, len(body) + len(below) + mark_rows))
    while len(body) + len(below) + mark_rows > bottom:
        del body[_spare_row(body)]
    if above and len(body) + len(below) + 1 == bottom and any(a == b for a, b in pairwise(body)):
        del body[_spare_row(body)]  # for a gap, or the dots of a small Ü would only lengthen it
    rows = [*body, *below]
    room = bottom - len(rows)
    for tall, flat in above:
        mark = [*tall] if len(tall) <= room else [flat]
        rows = [*mark, *[UNLIT] * (room > len(mark)), *rows]
    width = max(map(len, rows))
    rows = [UNLIT] * (bottom - len(rows)) + rows + [UNLIT] * (height - bottom)
    return _trim([_center(row, width) for row in rows])


def _center(row: str, width: int) -> str:
    """Pad a row to a width, with its dots in the middle."""
    if row == "#.#" and width == 4:  # two dots lie on the letter's two sides
        return "#..#"
    return (UNLIT * ((width - len(row)) // 2) + row).ljust(width, UNLIT)


def _spare_row(body: list[str]) -> int:
    """Return the index of the row whose removal would harm a letter's bitmap least.

    That is one of the longest series of equal rows, or else the emptiest one near the middle.
    """
    runs = [list(run) for _, run in groupby(range(len(body)), body.__getitem__)]
    if len(longest := max(runs, key=len)) > 1:
        return longest[0]
    inner = range(1, len(body) - 1)
    return min(inner, key=lambda y: (body[y].count(LIT), abs(2 * y + 1 - len(body))))


def _trim(rows: list[str]) -> Bitmap:
    """Remove the unlit columns at both sides of a bitmap."""
    used = [x for x, column in enumerate(zip(*rows, strict=True)) if LIT in column]
    return tuple(row[used[0] : used[-1] + 1] for row in rows)
