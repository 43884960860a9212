"""Serves the files in `static/` under /console/."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from app.web.errors import RequestError

_FOLDER = Path(__file__).parent / "static"
# Not asked of the system, since Windows may call a script text/plain, which no browser runs.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    "img-src 'self' data:",  # QR codes
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",  # no text can be assigned as HTML, even by mistake
    "trusted-types 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",  # or an upgrade could mix old modules with new ones
}


@dataclass(frozen=True, slots=True)
class _File:
    body: bytes
    media_type: str
    etag: str


def _read(path: Path) -> _File:
    body = path.read_bytes()
    return _File(body, _MEDIA_TYPES[path.suffix], f'W/"{hashlib.sha256(body).hexdigest()[:16]}"')


class Console:
    """A request's path is only ever a key into the files that were read at the start."""

    def __init__(self) -> None:
        paths = (path for path in _FOLDER.rglob("*") if path.suffix in _MEDIA_TYPES)
        self._files = {path.relative_to(_FOLDER).as_posix(): _read(path) for path in paths}

    async def redirect(self, _: Request) -> Response:
        """Relative, as is every address in the console, so it works under a proxy's prefix."""
        return RedirectResponse("console/")

    async def serve(self, request: Request) -> Response:
        file = self._files.get(request.path_params["path"] or "index.html")
        if file is None:
            raise RequestError("NOT_FOUND", "Not Found.", 404)
        headers = _HEADERS | {"ETag": file.etag}
        if request.headers.get("if-none-match") == file.etag:
            return Response(status_code=304, headers=headers)
        return Response(file.body, headers=headers, media_type=file.media_type)
