"""The GraphiQL page."""

from importlib.resources import files

from starlette.responses import HTMLResponse, Response


class GraphiQL:
    def __init__(self, assets_url: str | None) -> None:
        self._html = (files("strawberry") / "static/graphiql.html").read_text()

    def page(self) -> Response:
        return HTMLResponse(self._html, headers={"Cache-Control": "no-store"})
