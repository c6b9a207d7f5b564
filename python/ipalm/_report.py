"""Results as HTML, in a file or in a notebook."""

import html
import re
from os import PathLike
from pathlib import Path

from . import _ipalm


def _scoped(rule: re.Match[str]) -> str:
    """A notebook is one page, so a report's style must reach only its own part of it."""
    selectors = (f".ipalm {selector}".removesuffix(" body") for selector in rule[1].split(", "))
    return ", ".join(selectors) + " {"


class Reported:
    """A result that has the program's HTML report."""

    _page: _ipalm.Page | None = None

    def html(self) -> str:
        """The report, as one self-contained page."""
        if self._page is None:
            raise ValueError("only a result as it was returned has a report")
        return self._page.html()

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the report."""
        _ipalm.write_text(path, self.html())

    def save_plots(self, folder: str | PathLike[str]) -> list[Path]:
        """Writes each plot of the report as an SVG file in this folder, and gives their paths."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        plots = re.findall(r'<figure [^>]*aria-label="([^"]*)">(.*?)</figure>', self.html(), re.DOTALL)
        paths = []
        for number, (title, svg) in enumerate(plots, 1):
            name = "-".join(re.findall("[a-z0-9]+", html.unescape(title).lower()))
            paths.append(Path(folder, f"{number:02}-{name}.svg"))
            _ipalm.write_text(paths[-1], svg)
        return paths

    def _repr_html_(self) -> str | None:
        if self._page is None:
            return None
        head, body = self.html().split("<body>", 1)
        style = head[head.index("<style>") + len("<style>") : head.index("</style>")]
        style = re.sub(r"^(.+?) \{", _scoped, style, flags=re.MULTILINE)
        return f'<div class="ipalm"><style>{style}</style>{body[: body.rindex("</body>")]}</div>'


class Tabled(Reported):
    """One that prints as the program's tables."""

    _text: str

    def __str__(self) -> str:
        return self._text.rstrip()
