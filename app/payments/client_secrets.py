"""A payment's client secret is never stored. A worker that lacks it asks the processor again."""

from functools import partial

from cachetools import TTLCache

from app.infra.flights import Flights
from app.payments.processor import CardProcessor, Intent, connected
from app.payments.tables import CardPayment
from app.providers.errors import OutcomeUnknown, ProviderError

_DEADLINE_SECONDS = 10


class ClientSecrets:
    def __init__(self, processor: CardProcessor | None, keep_seconds: float) -> None:
        self._processor = processor
        self._known: TTLCache[str, str] = TTLCache(10_000, keep_seconds)
        self._reads = Flights[str, Intent]()

    def remember(self, payment_id: str, intent: Intent) -> None:
        if intent.client_secret:
            self._known[payment_id] = intent.client_secret

    async def of(self, payment: CardPayment) -> str | None:
        """None unless the payer is awaited."""
        if not payment.is_payable or payment.reference is None:
            return None
        if payment.id not in self._known:
            read = partial(connected(self._processor).intent, payment.reference)
            try:
                self.remember(
                    payment.id, await self._reads.one(payment.id, read, _DEADLINE_SECONDS)
                )
            except ProviderError as error:
                raise error.as_refusal() from None
            except TimeoutError:
                raise OutcomeUnknown().as_refusal() from None
        return self._known.get(payment.id)

    async def close(self) -> None:
        await self._reads.close()
