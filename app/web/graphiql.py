"""The GraphiQL page. Its code comes from a CDN or a local copy, pinned by version and hash."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from string import Template

import orjson
from starlette.responses import HTMLResponse, Response

CDN = "https://cdn.jsdelivr.net/npm"

# In the order of loading. GraphiQL 4 and React 18 are the last to ship a bundle for a script tag.
# e2e/package.json pins the same versions, and its browser refuses a file whose hash differs.
ASSETS = {
    "graphiql@4.1.2/graphiql.min.css": (
        "sha384-1el1QShFBnnXTx9x/Cprg82hZWKt0ry29OAYIXt05swbi0KcZDFoj0CWguMpopJr"
    ),
    "react@18.3.1/umd/react.production.min.js": (
        "sha384-DGyLxAyjq0f9SPpVevD6IgztCFlnMF6oW/XQGmfe+IsZ8TqEiDrcHkMLKI6fiB/Z"
    ),
    "react-dom@18.3.1/umd/react-dom.production.min.js": (
        "sha384-gTGxhz21lVGYNMcdJOyq01Edg0jhn/c22nsx0kyqP0TxaV5WVdsSH1fSDUf5YJj1"
    ),
    "graphql-ws@6.4.3/umd/graphql-ws.min.js": (
        "sha384-J9+RiBNTZnsfSyI26ldex8XUST2gYrMyZYYym2CBSTaJJEZWfTJJO73bUGJPsw+1"
    ),
    "graphiql@4.1.2/graphiql.min.js": (
        "sha384-9XdHu7ajgGJziD4J1zNBKQ842Q/+zZfDv+ib1eMhZWBH6hPAs806x+Jbcf0yNO6B"
    ),
}

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
}


@dataclass(frozen=True, slots=True)
class Tab:
    query: str
    variables: Mapping[str, object] = field(default_factory=dict)
    credential: str | None = None  # whoever can load the page can read it


_WELCOME = Tab("""\
# One endpoint over several eSIM providers. The book on
# the left describes every field.
#
# To sign in, put this under Headers, below. It is
# forgotten when you leave the page.
#   { "Authorization": "Bearer <API key or token>" }

query Destinations {
  destinations {
    code
    name
    fromPrice { formatted }
  }
}
""")


class GraphiQL:
    def __init__(self, assets_url: str | None, tabs: Sequence[Tab] = (_WELCOME,)) -> None:
        base = (assets_url or CDN).rstrip("/")
        page = Template((files("app.web") / "graphiql.html").read_text("utf-8"))
        self._html = page.substitute(
            base=escape(base),
            assets="\n".join(_tag(f"{base}/{path}", digest) for path, digest in ASSETS.items()),
            config=_embedded(_config(tabs)),
        )

    def page(self) -> Response:
        return HTMLResponse(self._html, headers=_HEADERS)


def _tag(url: str, digest: str) -> str:
    checked = f'integrity="{digest}" crossorigin="anonymous"'
    if url.endswith(".css"):
        return f'<link rel="stylesheet" href="{escape(url)}" {checked}>'
    return f'<script src="{escape(url)}" {checked}></script>'


def _config(tabs: Sequence[Tab]) -> dict[str, object]:
    shown = [
        {
            "query": tab.query,
            "variables": _pretty(tab.variables),
            "headers": _pretty({"Authorization": f"Bearer {tab.credential}"})
            if tab.credential
            else "",
        }
        for tab in tabs
    ]
    # Tabs with credentials are good for one run of the server, so the page stores them by run.
    signed_in = any(tab.credential for tab in tabs)
    run = hashlib.sha256(orjson.dumps(shown)).hexdigest()[:16] if signed_in else None
    return {"tabs": shown, "run": run}


def _pretty(values: Mapping[str, object]) -> str:
    return orjson.dumps(values, option=orjson.OPT_INDENT_2).decode() if values else ""


def _embedded(value: object) -> str:
    """JSON with no `<`, so that nothing in it can end its script element."""
    return orjson.dumps(value).decode().replace("<", "\\u003c")
