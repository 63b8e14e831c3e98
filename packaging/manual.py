"""The manual as web pages, which open in a browser with no network."""

import html
import re
import shutil
from pathlib import Path

_PAGE = """\
<!doctype html>
<meta charset="utf-8">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 "Segoe UI", sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em }}
img {{ max-width: 100% }}
pre {{ background: #f3f5f7; padding: 1em; overflow-x: auto }}
table {{ border-collapse: collapse }}
td, th {{ border: 1px solid #ccd3da; padding: 0.3em 0.6em; text-align: left; vertical-align: top }}
</style>
{body}"""


def write(project: Path, folder: Path) -> None:
    """Writes the README as README.html, and each page of docs beside its pictures."""
    shutil.copytree(project / "docs", folder / "docs", ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    shutil.copy(project / "README.md", folder)
    for page in list(folder.rglob("*.md")):
        page.with_suffix(".html").write_text(_web_page(page.read_text(encoding="utf-8")), encoding="utf-8")
        page.unlink()


def _web_page(markdown: str) -> str:
    from markdown_it import MarkdownIt

    body = MarkdownIt("commonmark").enable("table").render(markdown)
    body = re.sub(r'(href="(?!http)[^"#]*)\.md\b', r"\1.html", body)
    body = re.sub(r"<(h\d)>(.*)</\1>", _with_anchor, body)
    title = markdown.partition("\n")[0].lstrip("# ")
    return _PAGE.format(title=html.escape(title), body=body)


def _with_anchor(heading: re.Match[str]) -> str:
    """The heading, with the id by which the pages link to it."""
    tag, contents = heading.groups()
    words = html.unescape(re.sub(r"<.*?>", "", contents)).lower()
    anchor = re.sub(r"[^\w -]", "", words).replace(" ", "-")
    return f'<{tag} id="{anchor}">{contents}</{tag}>'
