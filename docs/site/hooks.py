"""MkDocs hooks that make a site of pages which are written to be read in the repository."""

import html
import json
import logging
import os
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
# Code is matched too, so that what looks like a link within it stays as it is.
CODE_OR_LINK = re.compile(r"(?s)```.*?```|`[^`]*`|\]\((?!\w+:)(?P<path>[^)#\s]+)")
FORMULA = re.compile(r'(?s)<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>')

log = logging.getLogger("mkdocs.hooks")


def place_on_site(source: Path) -> Path:
    if source == README:
        return Path("index.md")
    if source.is_relative_to(DOCS):
        return source.relative_to(DOCS)
    return "repository" / source.relative_to(ROOT)


def linked_file(page: Path, match: re.Match[str]) -> Path | None:
    """None for code, and for a broken link, which MkDocs reports."""
    target = (page.parent / match["path"]).resolve() if match["path"] else None
    return target if target and target.is_file() and target.is_relative_to(ROOT) else None


def on_files(files: Any, config: Any) -> Any:
    """Adds the README, and every file outside docs that a page links to."""
    outside = {README}
    unread = [README, *DOCS.rglob("*.md")]
    while unread:
        page = unread.pop()
        for match in CODE_OR_LINK.finditer(page.read_text(encoding="utf-8")):
            target = linked_file(page, match)
            if target and target not in outside and not target.is_relative_to(DOCS):
                outside.add(target)
                if target.suffix == ".md":
                    unread.append(target)
    for source in sorted(outside):
        files.append(
            File.generated(
                config,
                place_on_site(source).as_posix(),
                abs_src_path=str(source),
                inclusion=InclusionLevel.NOT_IN_NAV,
            )
        )
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Points each link at its file's place on the site."""
    source = Path(page.file.abs_src_path).resolve()

    def relink(match: re.Match[str]) -> str:
        target = linked_file(source, match)
        if target is None:
            return match[0]
        return "](" + os.path.relpath(place_on_site(target), place_on_site(source).parent)

    return CODE_OR_LINK.sub(relink, markdown)


def on_page_content(content: str, page: Any, **_: Any) -> str:
    """Converts formulas to MathML, which browsers draw without a script."""

    def typeset(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2])
        mathml: str = convert(latex, display="block" if tag == "div" else "inline")
        if "\\" in mathml:
            log.warning("%s: a command in this formula is not known: %s", page.file.src_uri, latex)
        return f'<{tag} class="arithmatex">{mathml}</{tag}>'

    return FORMULA.sub(typeset, content)


def on_post_build(config: Any) -> None:
    """Lets the search work in a site that is opened from disk.

    Browsers start no worker from a file: URL, but do from a blob. So the search worker's source is
    written into a script that redirects it there.
    """
    site = Path(config.site_dir)
    [worker] = site.glob("assets/javascripts/workers/search.*.min.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    (site / "site/iframe-worker-substitute.js").write_text(
        f"""if (location.protocol === "file:") {{
  const blob = new Blob([{source}], {{type: "text/javascript"}});
  window.Worker = class extends Worker {{
    constructor() {{ super(URL.createObjectURL(blob)); }}
  }};
}}
"""
    )
