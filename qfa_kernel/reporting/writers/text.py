"""Making users' text safe for each kind of file, so that it stays text."""

import html
import re

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?(\d[\d,]*\.?\d*|\.\d+)([eE][+-]?\d+)?%?")


def printable(text: str) -> str:
    """Without the control characters that XML forbids and terminals obey."""
    return _UNPRINTABLE.sub(" ", text)


def one_line(text: str) -> str:
    return re.sub("[\t\n\u2028\u2029]", " ", printable(text))


def escape_html(text: str) -> str:
    return html.escape(printable(text)).replace("\n", "<br/>")


def defuse_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    start = text.lstrip()
    if len(start) > 1 and start[0] in "=+-@" and not _NUMBER.fullmatch(start):
        return "'" + text
    return text
