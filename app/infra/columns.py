"""The base of every table, and columns that behave alike on SQLite and PostgreSQL."""

from collections.abc import Sequence
from enum import Enum
from functools import cache, lru_cache
from typing import Any, Self

import sqlalchemy as sa
from pydantic import TypeAdapter
from sqlalchemy.orm import Mapper
from sqlmodel import Field, SQLModel

from app.core.keyring import Keyring, StoredSecret

SQLModel.metadata.naming_convention = {
    "pk": "pk_%(table_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    "ck": "ck_%(table_name)s_%(constraint_name)s",
}

# Ids order lists, so they must sort by byte whatever the database's locale is.
ID_TYPE = sa.String().with_variant(sa.String(collation="C"), "postgresql")


def is_modelled(name: str | None, *_: object) -> bool:
    """For Alembic. No model describes the search indexes, which differ between the databases."""
    return not (name or "").startswith(("subscribers_search", "esims_search"))


class Record(SQLModel):
    """A row as a read-only value. No session tracks it: changes are explicit statements."""

    def __init__(self, **values: Any) -> None:
        # Skips the ORM's and pydantic's bookkeeping, which costs more than a query does.
        plain, factories = _defaults(type(self))
        made = {name: make() for name, make in factories.items() if name not in values}
        self.__dict__.update(plain, **made, **values)

    @classmethod
    def table(cls) -> sa.Table:
        return cls.metadata.tables[str(cls.__tablename__)]

    @classmethod
    def from_row(cls, names: Sequence[str], values: Sequence[Any]) -> Self:
        record = object.__new__(cls)
        record.__dict__.update(zip(names, values, strict=True))
        return record

    def to_row(self) -> dict[str, Any]:
        return {name: self.__dict__.get(name) for name in self.table().columns.keys()}  # noqa: SIM118

    def __repr__(self) -> str:
        """Only the key: other columns may hold an activation code or personal data."""
        key = ", ".join(repr(getattr(self, column.name)) for column in self.table().primary_key)
        return f"{type(self).__name__}({key})"

    __str__ = __repr__


class _OnClassOnly:
    """Has no `__set__`, so Python looks in a record's `__dict__` first and calls nothing."""

    def __init__(self, attribute: Any) -> None:
        self._attribute = attribute

    def __get__(self, record: Record | None, table: type[Record]) -> Any:
        return self._attribute.__get__(record, table)


@sa.event.listens_for(Record, "after_mapper_constructed", propagate=True)
def _read_columns_directly(mapper: Mapper[Any], table: type[Record]) -> None:
    """The ORM's attributes are wanted for writing statements, and are slow for reading values."""
    for name in mapper.columns.keys():  # noqa: SIM118
        type.__setattr__(table, name, _OnClassOnly(getattr(table, name)))


@cache
def _defaults(table: type[Record]) -> tuple[dict[str, Any], dict[str, Any]]:
    """By column: the default values, and the functions that make one."""
    optional = {name: each for name, each in table.model_fields.items() if not each.is_required()}
    return (
        {name: each.default for name, each in optional.items() if not each.default_factory},
        {name: each.default_factory for name, each in optional.items() if each.default_factory},
    )


class Document(sa.TypeDecorator[Any]):
    """An immutable value stored as JSON text. Equal texts share one parsed value."""

    impl = sa.Text
    cache_ok = True

    def __init__(self, shape: Any) -> None:
        super().__init__()
        self.shape = shape
        self._adapter: TypeAdapter[Any] = TypeAdapter(shape)
        self._parse = lru_cache(maxsize=1024)(self._adapter.validate_json)

    def process_bind_param(self, value: Any, dialect: sa.Dialect) -> str | None:
        if value is None:
            return None
        return self._adapter.dump_json(value, exclude_defaults=True).decode()

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Any:
        return None if value is None else self._parse(value)


class Encrypted(sa.TypeDecorator[Any]):
    """Text is encrypted as it is written. It is read as a StoredSecret, for the keyring to open."""

    impl = sa.String
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: sa.Dialect) -> str | None:
        if isinstance(value, StoredSecret):
            return value.stored
        keyring: Keyring = vars(dialect)["keyring"]
        return None if value is None else keyring.conceal(value)

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Any:
        return None if value is None else StoredSecret(value)


def encrypt_with(keyring: Keyring, dialect: sa.Dialect) -> None:
    """An engine's dialect is the one thing of its own that a column type is shown."""
    vars(dialect)["keyring"] = keyring


def _column(type_: Any, **options: Any) -> Any:
    return Field(sa_type=type_, **options)


def identifier(**options: Any) -> Any:
    return _column(ID_TYPE, **options)


def big(**options: Any) -> Any:
    """Money and bytes overflow 32 bits."""
    return _column(sa.BigInteger, **options)


def word(enum: type[Enum], **options: Any) -> Any:
    """Plain text in the database, so that a new member needs no migration."""
    return _column(sa.Enum(enum, native_enum=False, length=32), **options)


def document(shape: Any, **options: Any) -> Any:
    """Also the way to store a Decimal, which SQLite would turn into a float."""
    return _column(Document(shape), **options)


def encrypted(**options: Any) -> Any:
    """For a secret that must be read back. Write plain text; read it with `db.keyring.reveal`."""
    return _column(Encrypted, **options)
