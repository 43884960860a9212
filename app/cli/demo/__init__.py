"""`esim-gateway demo`: the only code that hands out credentials, and none of it runs in `serve`."""

from app.cli.demo.command import demo

__all__ = ["demo"]
