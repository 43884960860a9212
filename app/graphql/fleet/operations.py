from collections.abc import Awaitable
from datetime import datetime
from decimal import Decimal
from typing import Annotated

import strawberry
from sqlmodel import select

from app.access.caller import Scope
from app.fleet import batches, tables
from app.fleet.batches import MAX_ROWS
from app.fleet.tables import BATCH, ROW, BatchKind, RowStatus
from app.graphql.catalog.types import Package
from app.graphql.context import Info
from app.graphql.declare import CACHED_CALL, arg, enum, field, input_type, optional, output
from app.graphql.esims.mutations import AboutEsim, EsimPayload
from app.graphql.links import esim_of, order_of
from app.graphql.money import Money
from app.graphql.mutating import KEY_TEXT, Payload, Result, UserError, mutation
from app.graphql.paging import After, Connection, First, Page, children_of, page_of
from app.graphql.refs import EsimType, OrderType
from app.infra.paging import Listing, Window
from app.orders.tables import Payment

_QUANTITY = f"How many eSIMs, from 1 to {MAX_ROWS}."

enum(
    BatchKind,
    "What a batch does.",
    PURCHASE="Buys eSIMs.",
    SUSPEND="Suspends eSIMs.",
    RESUME="Resumes eSIMs.",
    SET_TIER="Moves eSIMs to a tier.",
)
enum(
    RowStatus,
    "How far one row of a batch has got.",
    name="BatchRowStatus",
    WAITING="Not started.",
    RUNNING="With the provider, or its order is in review.",
    SUCCEEDED="Done.",
    FAILED="Not done; see `failure`.",
)


def rows(
    root: tables.Batch,
    info: Info,
    status: Annotated[RowStatus | None, arg("Only those in this state.")] = None,
    first: First = None,
    after: After = None,
) -> Awaitable[Page[tables.BatchRow]]:
    listing, window = Listing.of(tables.BatchRow, status=status), Window.parse(ROW, first, after)
    return children_of(info.context, "batch_id", root.id, listing, window)


@output
class BatchRow:
    """One eSIM of a batch."""

    position: int = field("Its place in the batch, from 1.")
    status: RowStatus = field("How far it has got.")
    esim: EsimType | None = field("The eSIM, once there is one.", esim_of)
    order: OrderType | None = field("The order that buys it.", order_of)
    failure: UserError | None = field("Why it failed, if it did.")


@output
class Batch:
    """A job over many eSIMs. It runs in the background, and each row succeeds or fails alone."""

    id: strawberry.ID = field("The batch's id.")
    kind: BatchKind = field("What it does.")
    total: int = field("How many rows it has.")
    succeeded: int = field("How many are done.")
    failed: int = field("How many have failed.")
    rows: Connection[BatchRow] = field("Its rows, in order.", rows)
    created_at: datetime = field("When it was started.")
    finished_at: datetime | None = field("When its last row ended.")


@output
class PurchaseEstimate:
    """What buying many eSIMs would take. Null is "does not apply", or "could not be asked"."""

    package: Package = field("The package, at today's price.")
    quantity: int = field("How many eSIMs.")
    total: Money = field("What the subscriber would pay; pass it as `maxTotal`.")
    total_cost: Money | None = field("What the provider would charge.")
    wallet_covers: bool | None = field("Whether the subscriber has that much available.")
    provider_covers: bool | None = field("Whether your balance with the provider is enough.")
    in_stock: bool | None = field("Whether the provider has that many profiles.")


@output
class BatchPayload(Payload):
    """A batch that has been started."""

    batch: Batch | None = field("Follow it with the `batch` query.")


@input_type
class PurchaseEsimsInput:
    """Many eSIMs of one package."""

    idempotency_key: str = field(KEY_TEXT)
    subscriber_id: strawberry.ID = field("For whom.")
    package_id: strawberry.ID = field("A package from the catalogue.")
    quantity: int = field(_QUANTITY)
    payment: Payment | None = optional("WALLET unless given.")
    max_total: Decimal | None = optional("Refuse with PRICE_CHANGED above this.")


@input_type
class EsimBatchInput:
    """Many eSIMs."""

    idempotency_key: str = field(KEY_TEXT)
    esim_ids: list[strawberry.ID] = field(f"Which eSIMs; at most {MAX_ROWS}.")


@input_type
class SetTiersInput(EsimBatchInput):
    """Many eSIMs and their new tier."""

    tier: str = field("One of `Provider.tiers`.")


@input_type
class AssignEsimInput(AboutEsim):
    """An imported eSIM and its owner."""

    subscriber_id: strawberry.ID = field("Whose it is.")


@input_type
class UnassignEsimInput(AboutEsim):
    """An eSIM that was assigned by mistake."""

    keep_charges: bool | None = optional(
        "Go ahead even though the subscriber has paid for top-ups or usage of it. Those charges "
        "stay in their wallet's ledger."
    )


Many = Annotated[EsimBatchInput, arg("The eSIMs.")]


def batch(
    info: Info, id: Annotated[strawberry.ID, arg("The batch's id.")]
) -> Awaitable[tables.Batch | None]:
    return info.context.find(tables.Batch, BATCH.parse(id, "id"))


async def all_batches(info: Info, first: First = None, after: After = None) -> Page[tables.Batch]:
    return await page_of(info.context, select(tables.Batch), BATCH, first, after)


async def estimate(
    info: Info,
    package_id: Annotated[strawberry.ID, arg("A package from the catalogue.")],
    quantity: Annotated[int, arg(_QUANTITY)],
    subscriber_id: Annotated[strawberry.ID | None, arg("Whose wallet to check.")] = None,
) -> batches.Estimate:
    return await info.context.services.batches.estimate(package_id, quantity, subscriber_id)


async def purchase(info: Info, input: Annotated[PurchaseEsimsInput, arg("The order.")]) -> Result:
    started = await info.context.services.batches.purchase(
        input.idempotency_key,
        input.subscriber_id,
        input.package_id,
        input.quantity,
        input.payment,
        input.max_total,
    )
    return Result(batch=started)


async def _change(
    info: Info, kind: BatchKind, input: EsimBatchInput, tier: str | None = None
) -> Result:
    start = info.context.services.batches.change
    return Result(batch=await start(kind, input.idempotency_key, input.esim_ids, tier))


async def suspend(info: Info, input: Many) -> Result:
    return await _change(info, BatchKind.SUSPEND, input)


async def resume(info: Info, input: Many) -> Result:
    return await _change(info, BatchKind.RESUME, input)


async def set_tiers(info: Info, input: Annotated[SetTiersInput, arg("The eSIMs.")]) -> Result:
    return await _change(info, BatchKind.SET_TIER, input, input.tier)


async def assign(info: Info, input: Annotated[AssignEsimInput, arg("The eSIM.")]) -> Result:
    assignments = info.context.services.assignments
    return Result(esim=await assignments.assign(input.esim_id, input.subscriber_id))


async def unassign(info: Info, input: Annotated[UnassignEsimInput, arg("The eSIM.")]) -> Result:
    undo = info.context.services.assignments.unassign
    return Result(esim=await undo(input.esim_id, keep_charges=bool(input.keep_charges)))


@output
class FleetQueries:
    batch: Batch | None = field("One batch.", batch, needs=Scope.READ)
    batches: Connection[Batch] | None = field("All batches.", all_batches, needs=Scope.READ)
    estimate_purchase: PurchaseEstimate | None = field(
        "What `purchaseEsims` would take.", estimate, needs=Scope.READ, cost=CACHED_CALL
    )


@output
class FleetMutations:
    purchase_esims: BatchPayload = mutation("Buy many eSIMs under one key.", purchase, Scope.SALES)
    suspend_esims: BatchPayload = mutation("Suspend many eSIMs.", suspend, Scope.SUPPORT)
    resume_esims: BatchPayload = mutation("Resume many eSIMs.", resume, Scope.SUPPORT)
    set_tiers: BatchPayload = mutation("Move many eSIMs to a tier.", set_tiers, Scope.SUPPORT)
    assign_esim: EsimPayload = mutation(
        "Give an imported eSIM, with its orders, to a subscriber. No money moves.",
        assign,
        Scope.SALES,
    )
    unassign_esim: EsimPayload = mutation(
        "Undo `assignEsim`: take an imported eSIM and its imported orders back from their "
        "subscriber, so that it can be assigned again. No money moves.",
        unassign,
        Scope.SALES,
    )
