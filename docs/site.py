"""MkDocs hooks, by which the pages' links work on the site just as they do in the repository.

The README becomes the first page. Whatever else a page links to outside docs/ is copied under repository/,
and a folder becomes a list of its files.
"""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
OUTSIDE = "repository/"
LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")
CODE = re.compile(r"(^```.*?^```$|`[^`\n]+`)", re.MULTILINE | re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    waiting = ["README.md", *(_in_repository(page.src_uri) for page in files.documentation_pages())]
    seen = set()
    while waiting:
        path = waiting.pop()
        if path in seen or not (ROOT / path).exists():  # MkDocs reports the broken link
            continue
        seen.add(path)
        address = _on_site(path)
        if (ROOT / path).is_dir():
            files.append(File.generated(config, address, content=_listing(path)))
        elif address not in files.src_uris:
            files.append(File.generated(config, address, abs_src_path=str(ROOT / path)))
        if address.endswith(".md"):
            waiting += _targets(files.src_uris[address].content_string, _in_repository(address))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    here = page.file.src_uri

    def moved(link: re.Match[str]) -> str:
        return posixpath.relpath(_on_site(_resolve(link[0], _in_repository(here))), posixpath.dirname(here))

    parts = CODE.split(markdown)
    parts[::2] = [LINK.sub(moved, prose) for prose in parts[::2]]
    return "".join(parts)


def _targets(markdown: str, page: str) -> Iterator[str]:
    for prose in CODE.split(markdown)[::2]:
        yield from (_resolve(link, page) for link in LINK.findall(prose))


def _resolve(link: str, page: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def _on_site(path: str) -> str:
    if (ROOT / path).is_dir():
        return f"{OUTSIDE}{path}/index.md"
    if path == "README.md" or path.startswith("docs/"):
        return path.removeprefix("docs/")
    return OUTSIDE + path


def _in_repository(address: str) -> str:
    return address.removeprefix(OUTSIDE) if address.startswith((OUTSIDE, "README.md")) else f"docs/{address}"


def _listing(folder: str) -> str:
    names = sorted(path.name for path in (ROOT / folder).iterdir() if not path.name.startswith((".", "_")))
    return "\n".join([f"# {folder}", "", *(f"- [{name}]({name})" for name in names)])
