from datetime import datetime
from typing import Annotated

import strawberry
from sqlmodel import select

from app.access import tables
from app.access.caller import Scope
from app.access.tables import API_KEY, AUDIT_ENTRY
from app.core.text import optional_text
from app.graphql.context import Info
from app.graphql.declare import arg, enum, field, input_type, output
from app.graphql.filters import Created, period_of
from app.graphql.mutating import Payload, Result, mutation
from app.graphql.paging import After, Connection, First, Page, page_of
from app.graphql.scalars import Json
from app.infra.paging import Listing

enum(
    Scope,
    "What an API key may do. Every scope includes READ.",
    READ="Read subscribers, eSIMs, orders, costs and providers; not activation codes.",
    SALES="Create subscribers and their tokens, credit wallets, buy, top up and assign.",
    SUPPORT="Diagnose, suspend, restrict, terminate and refund.",
    FINANCE="Reports, prices, wallet adjustments, refunds and reviews.",
    LOCATION="Read where an eSIM is.",
    ADMIN="Everything, including keys, webhooks, erasure and the audit log.",
)


@output
class ApiKey:
    """A credential for the operator's own systems and staff."""

    id: strawberry.ID = field("Its id, which is the actor in the audit log.")
    name: str = field("What it is for.")
    ending: str = field("The secret's last characters.")
    scopes: list[Scope] = field("What it may do.")
    created_at: datetime = field("When it was made.")
    revoked_at: datetime | None = field("When it was revoked, if it was.")


@output
class AuditEntry:
    """One mutation, or one read that is audited."""

    id: strawberry.ID = field("The entry's id.")
    actor: str = field("An API key's id, a subscriber's id, `admin-key` or `system`.")
    action: str = field("The field, such as `purchaseEsim`.")
    arguments: Json = field("Its input, with secrets and personal data removed.")
    outcome: str | None = field("`OK` or an error code; null if the process died first.")
    subject_id: strawberry.ID | None = field("What it returned or changed.")
    request_id: str | None = field("The request's id, as in the logs.")
    created_at: datetime = field("When it began.")


@input_type
class CreateApiKeyInput:
    """A new API key."""

    name: str = field("What it is for.")
    scopes: list[Scope] = field("What it may do.")


@input_type
class RevokeApiKeyInput:
    """An API key to revoke."""

    api_key_id: strawberry.ID = field("Which key.")


@output
class ApiKeyPayload(Payload):
    """The result of a change to an API key."""

    api_key: ApiKey | None = field("The key.")
    secret: str | None = field("Shown once, when the key is created.")


def scopes(info: Info) -> list[Scope]:
    return [scope for scope in Scope if info.context.caller.has(scope)]


async def api_keys(info: Info, first: First = None, after: After = None) -> Page[tables.ApiKey]:
    return await page_of(info.context, select(tables.ApiKey), API_KEY, first, after)


async def audit_log(
    info: Info,
    actor: Annotated[str | None, arg("Only this actor's.")] = None,
    action: Annotated[str | None, arg("Only this action.")] = None,
    first: First = None,
    after: After = None,
    created: Created = None,
) -> Page[tables.AuditEntry]:
    listing = Listing.of(
        tables.AuditEntry,
        period_of(AUDIT_ENTRY, created),
        actor=optional_text(actor, "actor"),
        action=optional_text(action, "action"),
    )
    statement = select(tables.AuditEntry).where(*listing.conditions)
    return await page_of(info.context, statement, AUDIT_ENTRY, first, after)


async def create_key(info: Info, input: Annotated[CreateApiKeyInput, arg("The key.")]) -> Result:
    key, secret = await info.context.services.keys.create(input.name, input.scopes)
    return Result(api_key=key, secret=secret)


async def revoke_key(info: Info, input: Annotated[RevokeApiKeyInput, arg("The key.")]) -> Result:
    return Result(api_key=await info.context.services.keys.revoke(input.api_key_id))


@output
class AccessQueries:
    my_scopes: list[Scope] = field(
        "Every scope that the caller's API key has or implies; empty without an API key.", scopes
    )
    api_keys: Connection[ApiKey] | None = field("The API keys.", api_keys, needs=Scope.ADMIN)
    audit_log: Connection[AuditEntry] | None = field("Who did what.", audit_log, needs=Scope.ADMIN)


@output
class AccessMutations:
    create_api_key: ApiKeyPayload = mutation("Create an API key.", create_key, Scope.ADMIN)
    revoke_api_key: ApiKeyPayload = mutation("Revoke an API key at once.", revoke_key, Scope.ADMIN)
