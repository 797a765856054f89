"""A table as LaTeX with booktabs rules."""

import re
import unicodedata

from qfa_kernel.reporting.content import Cell, Column, Table
from qfa_kernel.reporting.writers.text import one_line

_ROWS_ON_A_PAGE = 40
_CHARACTERS_ON_A_LINE = 72
_WRAP_BEYOND = 40

_GREEK = {
    letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + "$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | _GREEK
    | {digit: f"$_{value}$" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {digit: f"$^{value}$" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row these would be read as arguments of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "−": "$-$",
        "–": "--",
        "—": "---",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "≈": r"$\approx$",
        "≠": r"$\neq$",
        "±": r"$\pm$",
        "×": r"$\times$",
        "→": r"$\rightarrow$",
        "∞": r"$\infty$",
        "Δ": r"$\Delta$",
        "Σ": r"$\Sigma$",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
        "\u00a0": "~",
        "\u2009": r"\,",
        "\u202f": r"\,",
    }
)


def table_latex(table: Table) -> str:
    """A float to \\input into a paper; a table too long for one page becomes a longtable."""
    lengths = [
        max([len(column.heading), *(len(row[i].text(column)) for row in table.rows)])
        for i, column in enumerate(table.columns)
    ]
    layout = "".join(
        "r" if table.is_numeric(i) else r"p{0.4\linewidth}" if length > _WRAP_BEYOND else "l"
        for i, length in enumerate(lengths)
    )
    head = [r"\toprule", _row([_escape(column.heading) for column in table.columns]), r"\midrule"]
    body = [
        _row([_cell(cell, column) for cell, column in zip(row, table.columns, strict=True)])
        for row in table.rows
    ]
    caption = rf"\caption{{{_escape(table.title)}}}"
    notes = [rf"\par\noindent{{\footnotesize {_escape(note)}\par}}" for note in table.notes]
    wide = sum(min(length, _WRAP_BEYOND) + 2 for length in lengths) > _CHARACTERS_ON_A_LINE
    if len(body) > _ROWS_ON_A_PAGE:
        packages = "booktabs,longtable"
        lines = [
            r"\begingroup" + (r"\footnotesize\setlength{\tabcolsep}{3pt}" if wide else ""),
            rf"\begin{{longtable}}{{{layout}}}",
            caption + r" \\",
            *[*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"],
            *[*body, r"\end{longtable}", r"\endgroup", *notes],
        ]
    else:
        packages = "booktabs,graphicx" if wide else "booktabs"
        grid = [rf"\begin{{tabular}}{{{layout}}}", *head, *body, r"\bottomrule", r"\end{tabular}"]
        if wide:
            grid = [r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%", *grid, "}"]
        lines = [r"\begin{table}[htbp]", r"\centering", caption, r"\smallskip", *grid]
        lines += [r"\par\smallskip\raggedright", *notes, r"\end{table}"]
    text = "\n".join([rf"% Needs \usepackage{{{packages}}}", *lines, ""])
    if re.search("[\u0250-\u1fff\u2100-\U0010ffff]", text):
        text = "% Has non-Latin letters: use XeLaTeX or LuaLaTeX and a font that has them.\n" + text
    return text


def _escape(text: str) -> str:
    return one_line(text).translate(_ESCAPES)


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(cell: Cell, column: Column) -> str:
    text, signs = _escape(cell.value_text(column)), _escape(cell.signs)
    if not isinstance(cell.value, str):
        text = text.replace("-", "$-$")
        signs = signs and rf"\rlap{{{signs}}}"  # keeps the digits in line
    return rf"\textbf{{{text}}}{signs}" if cell.highlighted else text + signs
