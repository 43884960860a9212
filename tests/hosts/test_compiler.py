"""Our short way to PostgreSQL must give what SQLAlchemy's own connection gives."""

from datetime import timedelta

import pytest
import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError, IntegrityError
from sqlmodel import SQLModel, col, select

from app.core import clock
from app.infra.jobs import Job
from app.infra.state import State
from app.orders.tables import Order, OrderStatus


@pytest.mark.servers
async def test_reads_equal_sqlalchemys(gateway, operator, subscriber):
    order = await subscriber.buy(await operator.package("esimfly"))
    await gateway.stop()
    db, price = gateway.services.db, col(Order.price_minor)
    statements = [
        *(table.select().order_by(*table.primary_key) for table in SQLModel.metadata.sorted_tables),
        # The same shapes with other values, which must not get the earlier ones' arguments.
        *(select(Order).filter_by(id=each) for each in (order["id"], "none")),
        *(
            select(Order.id).where(col(Order.status).in_(some))
            for some in ([OrderStatus.FAILED], list(OrderStatus), [])
        ),
        select(Order.id).where(sa.tuple_(Order.id, Order.status).in_([(order["id"], "COMPLETED")])),
        select(Order.id).where(col(Order.created_at) > clock.now() - timedelta(days=1)).limit(1),
        select(Order.id).where(col(Order.id).contains("_", autoescape=True, escape="\\")),
        select(Order.id).where(col(Order.id) == sa.bindparam("id")).params(id=order["id"]),
        sa.select(
            sa.func.sum(price), sa.func.count(), price / 3, sa.cast(price, sa.Float)
        ).group_by(price),
        sa.union_all(select(Order.status, Order.package), select(Order.status, Order.package)),
        sa.text("SELECT CAST(:n AS int) + 1 AS sum, '100%' AS share").bindparams(n=1),
    ]

    async with db.connect() as connection:
        for statement in statements:
            theirs = (await connection.execute(statement)).all()
            ours = (await db.execute(statement)).all()
            assert [repr(row._asdict()) for row in ours] == [repr(r._asdict()) for r in theirs]
            assert [row async for row in db.stream(statement)] == ours
    await db.close()


async def test_writes_mean_the_same_on_both_databases(gateway):
    db, now = gateway.services.db, clock.now()
    mine = select(Job).filter_by(kind="test").order_by(col(Job.key))

    async with db.transaction() as tx:
        await tx.execute(tx.insert(Job), {"kind": "test", "key": "a", "run_at": now})
        tx.add_later(State(name="x"), Job(kind="test", key="b", run_at=now), State(name="y"))
        [first] = await tx.all(mine)
        assert (first.failures, first.urgent, first.run_at) == (0, False, now)
        changed = await tx.change(
            first, col(Job.token).is_(None), failures=Job.failures + 2, token="t"
        )
        assert (changed.failures, changed.token) == (2, "t")
        assert await tx.change(first, col(Job.token).is_(None), token="u") is None
        assert (
            await tx.count_changed(sa.text("UPDATE jobs SET failures = 3 WHERE token = 't'")) == 1
        )
    assert [(job.key, job.failures) for job in await db.all(mine)] == [("a", 3), ("b", 0)]

    async def add_twice():
        async with db.transaction() as tx:
            await tx.delete(Job, col(Job.kind) == "test")
            tx.add_later(State(name="z", value="hunter2"), State(name="y"))

    with pytest.raises(IntegrityError) as raised:
        await add_twice()
    assert "hunter2" not in str(raised.value)
    assert len(await db.all(mine)) == 2
    assert await db.count(select(State).where(col(State.name).in_(["x", "y", "z"]))) == 2


@pytest.mark.servers
async def test_a_transaction_that_ignores_a_failure_does_not_seem_to_commit(gateway):
    async def ignore():
        async with gateway.services.db.transaction() as tx:
            with pytest.raises(DBAPIError):
                await tx.execute(sa.text("SELECT 1 / 0"))

    with pytest.raises(RuntimeError, match="after a statement had failed"):
        await ignore()
