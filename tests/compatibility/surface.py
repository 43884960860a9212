"""What a program can name, apart from the GraphQL schema, as one line for each thing."""

from importlib import import_module
from inspect import Parameter, isfunction, signature

import typer
from prometheus_client.metrics import MetricWrapperBase
from pydantic import BaseModel

from app.cli import build_cli
from app.events.tables import EventType
from app.infra import metrics
from app.settings import settings_from


def settings(values=None, prefix="ESIM_"):
    for name, value in values or settings_from({}):
        if isinstance(value, BaseModel):
            yield from settings(value, f"{prefix}{name.upper()}__")
        else:
            yield f"{prefix}{name.upper()}={value if value or value == 0 else ''}"


def commands():
    for name, command in typer.main.get_command(build_cli()).commands.items():
        required = (each.name for each in command.params if each.required)
        yield " ".join([name, *required])
        for each in command.params:
            default = "" if each.required or each.default is None else f"={each.default}"
            yield from (f"{name} {flag}{default}" for flag in (*each.opts, *each.secondary_opts))


def series():
    for each in vars(metrics).values():
        if isinstance(each, MetricWrapperBase):
            yield f"{each._type} {each._name}({', '.join(each._labelnames)})"


def events():
    return (each.value for each in EventType)


def find(path):
    """`module:Class.member`. A dataclass's or a model's field counts as a member."""
    module, _, names = path.partition(":")
    found = import_module(module)
    for name in filter(None, names.split(".")):
        declared = any(name in vars(each).get("__annotations__", ()) for each in _classes(found))
        found = getattr(found, name, None) if declared else getattr(found, name)
    return found


def _classes(found):
    return found.__mro__ if isinstance(found, type) else ()


def parameters(found):
    """Such as `url, *, timeout=`, with `=` after those that have a default."""
    if not isfunction(found):
        return None
    listed = []
    for each in signature(found).parameters.values():
        if each.kind is Parameter.KEYWORD_ONLY and "*" not in listed:
            listed.append("*")
        if each.kind not in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            listed.append(each.name + "=" * (each.default is not Parameter.empty))
    return ", ".join(listed)


def signed(path):
    """A line of the `python` section: the path, with its parameters if it names a function."""
    listed = parameters(find(path))
    return path if listed is None else f"{path}({listed})"
