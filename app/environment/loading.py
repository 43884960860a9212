"""Fills in the settings, and says in one line what is wrong with them."""

import os
from collections.abc import Mapping
from functools import cache, reduce
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from app.core.faults import BadSetting
from app.environment.env_file import read_env_file
from app.environment.spelling import near_miss, setting_names


class FromVariables(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="ESIM_", env_nested_delimiter="__", extra="ignore", hide_input_in_errors=True
    )

    _mistakes: list[str] = PrivateAttr(default_factory=list)
    _doubts: list[str] = PrivateAttr(default_factory=list)

    @property
    def mistakes(self) -> list[str]:
        """What looks meant as a setting but has no effect. It does not stop a gateway, since a
        variable may be there for another version."""
        return self._mistakes

    @property
    def doubts(self) -> list[str]:
        """What had to be guessed, or may not have the value that was meant."""
        return self._doubts

    @classmethod
    def from_environment(cls) -> Self:
        file = read_env_file()
        values: dict[str, Any] = {}
        for variables in (file.variables, os.environ):
            values = _merged(values, cls._values_of(variables))
        try:
            settings = cls(**values)
        except ValidationError as error:
            raise BadSetting(cls._one_line(error)) from None
        settings.doubts.extend(file.doubts)
        settings.mistakes.extend(file.mistakes)
        for name, value in sorted({**file.variables, **os.environ}.items()):
            if value and (meant := near_miss(name, _names(cls))):
                settings.mistakes.append(f"{name}: is not a setting; did you mean {meant}?")
        return settings

    @classmethod
    def from_variables(cls, variables: Mapping[str, str]) -> Self:
        nested: dict[str, Any] = {}
        for name, value in variables.items():
            *path, last = name.removeprefix("ESIM_").lower().split("__")
            reduce(lambda level, key: level.setdefault(key, {}), path, nested)[last] = value
        return cls(**nested)

    @classmethod
    def settings_customise_sources(
        cls, settings_cls: Any, init_settings: Any, *others: Any, **named: Any
    ) -> tuple[Any, ...]:
        return (init_settings,)

    @classmethod
    def _values_of(cls, variables: Mapping[str, str]) -> dict[str, Any]:
        source = EnvSettingsSource(cls)
        source.env_vars = {name.lower(): value for name, value in variables.items() if value}
        try:
            return source()
        except SettingsError as error:
            name = str(error).split('"')[1].upper()
            raise BadSetting(f"ESIM_{name}: must be valid JSON") from None

    @classmethod
    def _one_line(cls, error: ValidationError) -> str:
        first = error.errors()[0]
        path = (part.upper() for part in first["loc"] if isinstance(part, str) and part != "[key]")
        name = f"ESIM_{'__'.join(path)}"
        if first["type"] != "extra_forbidden":
            return f"{name}: {first['msg'].removeprefix('Value error, ')}"
        meant = near_miss(name, _names(cls))
        return f"{name}: is not a setting" + (f"; did you mean {meant}?" if meant else "")


@cache
def _names(shape: type[BaseSettings]) -> list[str]:
    return list(setting_names(shape))


def _merged(under: Any, over: Any) -> Any:
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    return under | {name: _merged(under.get(name), value) for name, value in over.items()}
