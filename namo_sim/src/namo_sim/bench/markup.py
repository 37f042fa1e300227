"""Writes tables of text for the terminal, as Markdown and as LaTeX."""

from __future__ import annotations

import re
from typing import List, NamedTuple, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from namo_sim.wording import printable

_LATEX_ESCAPES = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "±": r"$\pm$",
}


class TextTable(NamedTuple):
    """A table whose first column has names, and whose others have figures."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()


def print_tables(tables: Sequence[TextTable], caption: str, console: Console) -> None:
    for title, header, rows, notes in tables:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        table.add_column(header[0], overflow="fold")
        for name in header[1:]:
            table.add_column(name.replace(", ", "\n"), justify="right", no_wrap=True)
        for row in rows:
            table.add_row(*map(Text, row))
        console.print(Text(title, "bold"), table, *map(Text, notes), "", sep="\n")
    console.print(Text(caption))


def markdown(tables: Sequence[TextTable], caption: str) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_|<\[$])", r"\\\1", printable(text))

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(escaped, cells))} |"

    blocks: List[str] = []
    for title, header, rows, notes in tables:
        lines = [line(header), line(["---", *["---:"] * (len(header) - 1)]), *map(line, rows)]
        blocks += [f"## {escaped(title)}", "\n".join(lines), *map(escaped, notes)]
    return "\n\n".join([*blocks, escaped(caption)]) + "\n"


def latex(tables: Sequence[TextTable], caption: str) -> str:
    """Return a `table` environment for each table. They need no package.

    To fit the width of a page, the names are wrapped, and each heading is broken after its comma.
    """

    def escaped(text: str) -> str:
        return printable(text).translate(str.maketrans(_LATEX_ESCAPES))

    def line(cells: Sequence[str]) -> str:
        name, *figures = map(escaped, cells)
        name = name.replace(":", r":\allowbreak{}")
        wrapped = rf"\parbox[t]{{0.24\linewidth}}{{\raggedright\hangindent=1em {name}\strut}}"
        return " & ".join([wrapped, *figures]) + r" \\"

    lines = [f"% {caption}"]
    for title, header, rows, notes in tables:
        upper, _, lower = zip(*(heading.partition(", ") for heading in header[1:]))
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{' '.join(map(escaped, (f'{title}.', *notes)))}}}",
            r"\smallskip",
            rf"\begin{{tabular}}{{@{{}}l{'r' * (len(header) - 1)}@{{}}}}",
            *(r"\hline", line([header[0], *upper]), line(["", *lower])),
            *(r"\hline", *map(line, rows), r"\hline"),
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    return "\n".join(lines)
