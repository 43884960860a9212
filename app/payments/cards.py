"""The parts of card payments, put together."""

from app.esims.suspension import Suspensions
from app.events.journal import Journal
from app.infra.database import Database
from app.infra.hub import Hub
from app.infra.jobs import Jobs
from app.orders.book import OrderBook
from app.orders.handler import Deadlines
from app.orders.quotes import Quotes
from app.payments.aftermath import Aftermath
from app.payments.book import PaymentBook
from app.payments.checkout import CardCheckout
from app.payments.client_secrets import ClientSecrets
from app.payments.desk import PaymentDesk
from app.payments.processor import CardProcessor
from app.payments.prompts import Prompts
from app.payments.refunds import CardRefunds, patient
from app.payments.settings import CardSettings
from app.payments.settlement import Settlement
from app.wallets.ledger import Ledger


class CardPayments:
    """It exists without a processor too, since stored payments outlive their credentials."""

    def __init__(
        self,
        processor: CardProcessor | None,
        settings: CardSettings,
        deadlines: Deadlines,
        *,
        db: Database,
        jobs: Jobs,
        hub: Hub,
        journal: Journal,
        ledger: Ledger,
        orders: OrderBook,
        quotes: Quotes,
        suspensions: Suspensions,
    ) -> None:
        book = PaymentBook(ledger, journal)
        aftermath = Aftermath(processor, book, suspensions, jobs, settings.suspend_on_dispute)
        self.processor = processor
        self.settings = settings
        self.secrets = ClientSecrets(processor, settings.pay_within_seconds)
        self.checkout = CardCheckout(db, processor, settings, quotes, book, jobs, ledger.currency)
        self.settlement = Settlement(
            db, processor, book, orders, aftermath, self.secrets, deadlines
        )
        self.refunds = CardRefunds(processor, book, patient(deadlines))
        self.prompts = Prompts(db, processor, jobs)
        self.desk = PaymentDesk(db, book, jobs, hub)

    async def close(self) -> None:
        await self.secrets.close()
        if self.processor:
            await self.processor.close()
