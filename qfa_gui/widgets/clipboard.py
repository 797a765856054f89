"""Putting tables and images on the clipboard in the forms that other programs paste."""

import csv
import io

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication, QImage

from qfa_kernel.reporting.content import Table
from qfa_kernel.reporting.writers.html_table import table_html
from qfa_kernel.reporting.writers.latex import table_latex
from qfa_kernel.reporting.writers.text import defuse_formula, one_line


def copy_table(table: Table) -> None:
    """As HTML and as tab-separated text, so that Word and Excel both paste a table."""
    rows = [[column.heading for column in table.columns]]
    rows += [
        [cell.text(column) for cell, column in zip(row, table.columns, strict=True)]
        for row in table.rows
    ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow([defuse_formula(one_line(heading)) for heading in rows[0]])
    for row, texts in zip(table.rows, rows[1:], strict=True):
        writer.writerow(
            defuse_formula(one_line(shown)) if isinstance(cell.value, str) else shown
            for cell, shown in zip(row, texts, strict=True)
        )
    # Entities in place of non-ASCII letters leave the other program no encoding to guess.
    markup = table_html(table).encode("ascii", "xmlcharrefreplace").decode("ascii")
    contents = QMimeData()
    contents.setText(text.getvalue())
    contents.setHtml(f"<html><body>{markup}</body></html>")
    QGuiApplication.clipboard().setMimeData(contents)


def copy_latex(table: Table) -> None:
    QGuiApplication.clipboard().setText(table_latex(table))


def copy_png(png: bytes) -> None:
    QGuiApplication.clipboard().setImage(QImage.fromData(png))
