from decimal import Decimal
from typing import Annotated

import strawberry

from app.access.caller import Scope
from app.core.text import optional_text, required_text
from app.graphql.context import Info
from app.graphql.declare import arg, field, input_type, optional, output
from app.graphql.mutating import KEY_TEXT, Payload, Result, mutation
from app.graphql.wallets.types import Wallet
from app.subscribers.tables import SUBSCRIBER


@output
class WalletPayload(Payload):
    """The result of a change to a wallet."""

    wallet: Wallet | None = field("The wallet as it is now.")


@input_type
class WalletChange:
    subscriber_id: strawberry.ID = field("Whose wallet.")
    idempotency_key: str = field(KEY_TEXT)

    @property
    def owner(self) -> str:
        return SUBSCRIBER.parse(self.subscriber_id, "subscriberId")


@input_type
class CreditWalletInput(WalletChange):
    """Money to add."""

    amount: Decimal = field("Above zero, in the store's currency.")
    description: str | None = optional("What the subscriber sees in their ledger.")


@input_type
class DebitWalletInput(WalletChange):
    """Money to take out."""

    amount: Decimal = field("Above zero, and at most what is available.")
    reason: str = field("What the subscriber sees in their ledger.")


@input_type
class CorrectWalletInput(WalletChange):
    """A correction to book."""

    amount: Decimal = field("Signed, and not zero. It may take the balance below zero.")
    reason: str = field("What the subscriber sees in their ledger.")


async def credit(info: Info, input: Annotated[CreditWalletInput, arg("The credit.")]) -> Result:
    text = optional_text(input.description, "description") or "Credit"
    book = info.context.services.adjustments.credit
    return Result(wallet=await book(input.owner, input.amount, input.idempotency_key, text))


async def debit(info: Info, input: Annotated[DebitWalletInput, arg("The debit.")]) -> Result:
    text = required_text(input.reason, "reason")
    book = info.context.services.adjustments.debit
    return Result(wallet=await book(input.owner, input.amount, input.idempotency_key, text))


async def correct(info: Info, input: Annotated[CorrectWalletInput, arg("The change.")]) -> Result:
    text = required_text(input.reason, "reason")
    book = info.context.services.adjustments.correct
    return Result(wallet=await book(input.owner, input.amount, input.idempotency_key, text))


@output
class WalletMutations:
    credit_wallet: WalletPayload = mutation(
        "Add money that the subscriber has paid you.", credit, Scope.SALES, Scope.FINANCE
    )
    debit_wallet: WalletPayload = mutation("Take available money out.", debit, Scope.FINANCE)
    correct_wallet: WalletPayload = mutation(
        "Book a correction, such as a chargeback, whatever the balance.", correct, Scope.FINANCE
    )
