"""Formatting of text for dialogs, which Home Assistant renders as Markdown."""

import re

_MARKUP = re.compile(r"[\\`*_\[\]<>&|~#!@]|:(?=//)|(?<=www)\.")


def escape_markdown(text: str) -> str:
    """Return text on one line, escaped so that Markdown shows it literally."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))


def format_message(message: str) -> str:
    """Return a bridge's message as Markdown: capitalised, with a paragraph for each line."""
    return "\n\n".join(map(escape_markdown, (message[:1].upper() + message[1:]).splitlines()))
