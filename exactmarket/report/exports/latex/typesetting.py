"""Tables that fit a page, environments, and a file that compiles alone or within a paper."""

import re
from collections.abc import Iterable, Iterator, Sequence

from exactmarket.report.exports.latex.names import UNSET
from exactmarket.runtime.deadline import tick

_MOST_ROWS = 25  # of one table, which cannot break across pages
# Widths are in digits. The first is the text's in the standard classes at 10 points.
_PAGE, _WIDEST_NAME, _PADDING = 68, 24, 2.5
_FRACTION = re.compile(r"\\frac\{((?:[^{}]|\{[^{}]*\})*)\}\{([^{}]*)\}")

_OPENING = r"""% Compile this as it is, or paste or \input it into a paper. It needs no package.
\expandafter\ifx\csname @nodocument\endcsname\relax \def\hzend{}\else
  \documentclass{article}\begin{document}\def\hzend{\end{document}}\fi
\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi
\ifdefined\proof\else\newenvironment{proof}{\par\noindent\emph{Proof.}}{\par\medskip}\fi"""
_FALLBACK = rf"""% Some names need XeLaTeX or LuaLaTeX, and a font that has their characters.
% pdfTeX shows each such character by its number in Unicode.
\ifdefined\Umathcode\def{UNSET}#1#2{{#1}}\else\def{UNSET}#1#2{{{{\footnotesize[U+#2]}}}}\fi"""


def file(paragraphs: Iterable[str]) -> str:
    body = "\n\n".join(paragraphs)
    opening = [_OPENING, *[_FALLBACK] * (UNSET in body)]
    return "\n".join([*opening, "", body, "", r"\hzend", ""])


def environment(name: str, paragraphs: Iterable[str]) -> str:
    return f"\\begin{{{name}}}\n" + "\n\n".join(paragraphs) + f"\n\\end{{{name}}}"


def lines(sentences: Iterable[str]) -> str:
    """One below the other. A long one breaks, and goes on with an indent."""
    entries = "\n".join(rf"\item {sentence}" for sentence in sentences)
    shape = r"\leftmargin3em \itemindent-2em \itemsep2pt \parsep0pt"
    return (
        entries
        and f"\\begin{{list}}{{}}{{{shape}}}\\raggedright\\lineskip4pt\n{entries}\n\\end{{list}}"
    )


def vector(entries: Iterable[str]) -> str:
    """For a formula. It may break after any comma."""
    return "(" + r",\allowbreak\ ".join(entries) + ")"


def fits(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    return sum(map(_room, _widths(headers, rows))) <= _PAGE


def wide_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """As `table`, with the columns dealt out over as many as they need. Each has the first."""
    first, *rooms = map(_room, _widths(headers, rows))
    groups, used = [[0]], first
    for column, room in enumerate(rooms, 1):
        if used + room > _PAGE and len(groups[-1]) > 1:
            groups.append([0])
            used = first
        groups[-1].append(column)
        used += room
    for kept in groups:
        yield from table([headers[c] for c in kept], [[row[c] for c in kept] for row in rows])


def table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """One table, or several with the same header if the rows are many."""
    shape = "".join(
        f"p{{{_WIDEST_NAME // 2}em}}" if width > _WIDEST_NAME else "c" if column else "l"
        for column, width in enumerate(_widths(headers, rows))
    )
    for start in range(0, len(rows), _MOST_ROWS):
        yield "\n".join(
            [
                r"\begin{center}\upshape\renewcommand{\arraystretch}{1.4}",  # room for fractions
                rf"\begin{{tabular}}{{{shape}}}",
                r"\hline " + " & ".join(headers) + r" \\ \hline",
                *(" & ".join(row) + r" \\" for row in rows[start : start + _MOST_ROWS]),
                r"\hline \end{tabular}\end{center}",
            ]
        )


def _room(width: float) -> float:
    return min(width, _WIDEST_NAME) + _PADDING


def _widths(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> list[float]:
    tick()
    return [max(map(_width, set(column))) for column in zip(headers, *rows, strict=True)]


def _width(cell: str) -> float:
    """About as many digits as the cell is wide, once it is set."""
    shown = re.sub(re.escape(UNSET) + r"\{.\}", "[U+]", cell)
    shown = re.sub(r"\\(fontencoding\{T1\}|selectfont)", "", shown)
    shown = _FRACTION.sub(lambda parts: max(parts.groups(), key=len), shown)
    shown = re.sub(r"[{}$_^]", "", re.sub(r"\\[a-zA-Z]+", "m", shown))
    return len(shown) + sum(map(str.isupper, shown)) / 2
