"""The home screen on stock Strawberry, FastAPI, the SQLModel ORM and DataLoaders."""

import json
import os
from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, Any, NewType

import jwt
import strawberry
from fastapi import Depends, FastAPI, HTTPException
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from redis.asyncio import Redis
from sqlalchemy import make_url
from sqlalchemy.ext.asyncio import async_sessionmaker, create_async_engine
from sqlmodel import Field, SQLModel, col, select
from sqlmodel.ext.asyncio.session import AsyncSession
from strawberry.dataloader import DataLoader
from strawberry.fastapi import BaseContext, GraphQLRouter
from strawberry.schema.config import StrawberryConfig

DATABASE = make_url(os.environ["ESIM_DATABASE_URL"]).set(drivername="postgresql+asyncpg")
FRESH_SECONDS = int(os.environ["ESIM_USAGE_FRESH_SECONDS"])
PREFIX, SECRET = os.environ["ESIM_REDIS_PREFIX"], os.environ["ESIM_TOKEN_SECRET"]

engine = create_async_engine(DATABASE, pool_size=10, max_overflow=0)
new_session = async_sessionmaker(engine, class_=AsyncSession)
redis = Redis.from_url(os.environ["ESIM_REDIS_URL"])

ByteCount = NewType("ByteCount", int)


class SubscriberRow(SQLModel, table=True):
    __tablename__ = "subscribers"
    id: str = Field(primary_key=True)
    name: str | None
    email: str | None


class WalletRow(SQLModel, table=True):
    __tablename__ = "wallets"
    id: str = Field(primary_key=True)
    subscriber_id: str
    currency: str
    balance_minor: int
    held_minor: int


class EsimRow(SQLModel, table=True):
    __tablename__ = "esims"
    id: str = Field(primary_key=True)
    subscriber_id: str
    iccid: str
    nickname: str | None
    status: str
    package: str
    revision: int


async def load_subscribers(ids: list[str]) -> list[SubscriberRow | None]:
    async with new_session() as session:
        rows = await session.exec(select(SubscriberRow).where(col(SubscriberRow.id).in_(ids)))
    found = {row.id: row for row in rows}
    return [found.get(each) for each in ids]


async def load_wallets(ids: list[str]) -> list[WalletRow]:
    async with new_session() as session:
        rows = await session.exec(select(WalletRow).where(col(WalletRow.subscriber_id).in_(ids)))
    found = {row.subscriber_id: row for row in rows}
    return [found[each] for each in ids]


async def load_esims(ids: list[str]) -> list[list[EsimRow]]:
    owned = select(EsimRow).where(col(EsimRow.subscriber_id).in_(ids))
    async with new_session() as session:
        rows = await session.exec(owned.order_by(col(EsimRow.id).desc()))
    found = defaultdict(list)
    for row in rows:
        found[row.subscriber_id].append(row)
    return [found[each] for each in ids]


async def load_samples(keys: list[str]) -> list[Any]:
    return [raw and json.loads(raw) for raw in await redis.mget(keys)]


class Context(BaseContext):
    def __init__(self, subscriber_id: str) -> None:
        super().__init__()
        self.subscriber_id = subscriber_id
        self.subscribers = DataLoader(load_subscribers)
        self.wallets = DataLoader(load_wallets)
        self.esims = DataLoader(load_esims)
        self.samples = DataLoader(load_samples)


Info = strawberry.Info[Context]


@strawberry.type
class Money:
    amount: Decimal
    currency: str


def money(minor: int, currency: str) -> Money:
    return Money(amount=Decimal(minor).scaleb(-2), currency=currency)


@strawberry.type
class Wallet:
    balance: Money
    available: Money


@strawberry.type
class Package:
    id: strawberry.ID
    name: str
    data_bytes: ByteCount | None
    validity_days: int | None
    countries: list[str]
    price: Money


@strawberry.type
class Usage:
    used_bytes: ByteCount
    total_bytes: ByteCount
    remaining_bytes: ByteCount
    expires_at: datetime
    fetched_at: datetime
    stale: bool


@strawberry.type
class Esim:
    id: strawberry.ID
    iccid: str
    nickname: str | None
    status: str

    @strawberry.field
    @staticmethod
    def package(row: strawberry.Parent[EsimRow]) -> Package:
        stored = json.loads(row.package)
        return Package(
            id=stored["id"],
            name=stored["offer"]["name"],
            data_bytes=stored["offer"].get("data_bytes"),
            validity_days=stored["offer"].get("validity_days"),
            countries=stored["offer"].get("countries", []),
            price=money(**stored["price"]),
        )

    @strawberry.field
    @staticmethod
    async def usage(row: strawberry.Parent[EsimRow], info: Info) -> Usage:
        sample = await info.context.samples.load(f"{PREFIX}:usage:{row.id}:{row.revision}")
        reading, fetched_at = sample["reading"], datetime.fromisoformat(sample["fetched_at"])
        return Usage(
            used_bytes=reading["used_bytes"],
            total_bytes=reading["total_bytes"],
            remaining_bytes=max(reading["total_bytes"] - reading["used_bytes"], 0),
            expires_at=datetime.fromisoformat(reading["expires_at"]),
            fetched_at=fetched_at,
            stale=(datetime.now(UTC) - fetched_at).total_seconds() > FRESH_SECONDS,
        )


@strawberry.type
class EsimConnection:
    nodes: list[Esim]


@strawberry.type
class Subscriber:
    id: strawberry.ID
    name: str | None
    email: str | None

    @strawberry.field
    async def wallet(self, info: Info) -> Wallet:
        row = await info.context.wallets.load(self.id)
        return Wallet(
            balance=money(row.balance_minor, row.currency),
            available=money(row.balance_minor - row.held_minor, row.currency),
        )

    @strawberry.field
    async def esims(self, info: Info, first: int = 20) -> EsimConnection:
        return EsimConnection(nodes=(await info.context.esims.load(self.id))[:first])


@strawberry.type
class Query:
    @strawberry.field
    async def me(self, info: Info) -> Subscriber | None:
        return await info.context.subscribers.load(info.context.subscriber_id)


async def context(
    bearer: Annotated[HTTPAuthorizationCredentials, Depends(HTTPBearer())],
) -> Context:
    try:
        claims = jwt.decode(bearer.credentials, SECRET, ["HS256"], issuer="esim-gateway")
    except jwt.InvalidTokenError:
        raise HTTPException(401) from None
    return Context(claims["sub"])


scalars = {ByteCount: strawberry.scalar(name="ByteCount", serialize=int, parse_value=int)}
schema = strawberry.Schema(Query, config=StrawberryConfig(scalar_map=scalars))
app = FastAPI()
app.include_router(GraphQLRouter(schema, context_getter=context), prefix="/graphql")
