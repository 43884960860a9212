"""The usual statements on a table, each built once: to build one costs more than to run it."""

from functools import cache, lru_cache
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite
from sqlmodel.sql.expression import SelectOfScalar

from app.infra.columns import Record

Insert = postgresql.Insert | sqlite.Insert


@cache
def insert_into(dialect: str, table: type[Record]) -> Insert:
    return sqlite.insert(table.table()) if dialect == "sqlite" else postgresql.insert(table.table())


@cache
def upsert(dialect: str, table: type[Record]) -> Insert:
    insert, columns = insert_into(dialect, table), table.table().c
    return insert.on_conflict_do_update(
        index_elements=list(table.table().primary_key),
        set_={each.name: insert.excluded[each.name] for each in columns if not each.primary_key},
    )


@cache
def insert_if_new(dialect: str, table: type[Record]) -> Insert:
    return insert_into(dialect, table).on_conflict_do_nothing()


@lru_cache(maxsize=256)
def insert_one_each(tables: tuple[type[Record], ...]) -> sa.Insert:
    *others, last = (
        table.table()
        .insert()
        .values({c: sa.bindparam(f"{c.name}_{place}", type_=c.type) for c in table.table().c})
        for place, table in enumerate(tables)
    )
    return last.add_cte(*(insert.cte() for insert in others))


@cache
def update_of(table: type[Record]) -> sa.Update:
    return table.table().update().returning(table.table())


@cache
def update_by_key(table: type[Record]) -> sa.Update:
    key = table.table().primary_key
    return update_of(table).where(*(column == sa.bindparam(f"key_{column.name}") for column in key))


@lru_cache(maxsize=256)
def table_of(statement: SelectOfScalar[Any]) -> Any:
    return statement.column_descriptions[0]["entity"]


@lru_cache(maxsize=256)
def locking(statement: SelectOfScalar[Any]) -> SelectOfScalar[Any]:
    return statement.with_for_update(key_share=True)
