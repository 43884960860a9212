"""Small named values that outlive a process: cursors, versions and marks of work done."""

from sqlalchemy import bindparam
from sqlmodel import Field, col, select

from app.infra.columns import Record
from app.infra.database import Queries, Transaction


class State(Record, table=True):
    __tablename__ = "state"

    name: str = Field(primary_key=True)
    value: str | None = None


_BY_NAME = select(State).where(col(State.name) == bindparam("name"))


async def read_state(db: Queries, name: str) -> str | None:
    state = await db.first(_BY_NAME, {"name": name})
    return state.value if state else None


async def write_state(tx: Transaction, name: str, value: str | None) -> None:
    await tx.put(State(name=name, value=value))
