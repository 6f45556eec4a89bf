"""A MkDocs hook that lets the same links work in the plain files and on the site.

The pages link to sources and examples outside docs/. Each such file becomes a page of the site,
and the link is pointed at that page. A link to a missing file is left for MkDocs to report.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parent.parent
# Code is matched first, so that nothing inside it is taken for a link.
CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\(([^)#:\s]+)(#[^)\s]*)?\)", re.M | re.S)
LANGUAGES = {".h": "c", ".inc": "c", ".pxd": "cython", ".pxi": "cython", "": "bash"}

# The path in the repository of each page that comes from outside docs/.
origins: dict[str, str] = {}


def resolve(link: str, page: str) -> str:
    """Return the path in the repository to which a link on this page leads."""
    origin = origins.get(page, f"docs/{page}")
    return posixpath.normpath(posixpath.join(posixpath.dirname(origin), link))


def page_for(path: str) -> str:
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    # Web servers hide folders whose names start with a dot.
    return f"source/{path.lstrip('.').removesuffix('.md')}.md"


def as_markdown(path: str) -> str:
    source = ROOT / path
    if source.is_dir():
        names = sorted(file.name for file in source.glob("[!.]*") if file.is_file())
        return f"# `{path}/`\n\n" + "".join(f"- [`{n}`]({source.name}/{n})\n" for n in names)
    text = source.read_text("utf-8")
    if source.suffix == ".md":
        return text
    language = LANGUAGES.get(source.suffix, source.suffix[1:])
    front = "---\nsearch:\n  exclude: true\nhide: [toc]\n---\n"
    return f"{front}# `{path}`\n\n``````{language}\n{text.rstrip()}\n``````\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    origins.clear()
    unread = list(files.documentation_pages())
    while unread:
        page = unread.pop()
        for link, _ in CODE_OR_LINK.findall(page.content_string):
            path = resolve(link, page.src_uri)
            name = page_for(path)
            if link and name not in files.src_uris and (ROOT / path).exists():
                origins[name] = path
                added = File.generated(
                    config, name, content=as_markdown(path), inclusion=InclusionLevel.NOT_IN_NAV
                )
                files.append(added)
                unread.append(added)
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    here = page.file.src_uri

    def redirect(match: re.Match[str]) -> str:
        link, anchor = match.groups("")
        if not link:
            return match[0]
        target = page_for(resolve(link, here))
        return f"]({posixpath.relpath(target, posixpath.dirname(here) or '.')}{anchor})"

    return CODE_OR_LINK.sub(redirect, markdown)
