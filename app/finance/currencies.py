"""A currency's decimals are kept with the data, since CLDR changes them between releases."""

from babel.numbers import get_currency_precision, list_currencies
from sqlmodel import select

from app.core.money import use_exponents
from app.finance.tables import Currency
from app.infra.database import Database


async def load_exponents(db: Database) -> None:
    """Babel is asked only about a currency that this database has not met."""
    stored = await db.all(select(Currency))
    if new := sorted(list_currencies() - {each.code for each in stored}):
        rows = [{"code": code, "exponent": get_currency_precision(code)} for code in new]
        async with db.transaction() as tx:
            await tx.execute(tx.insert(Currency).on_conflict_do_nothing(), rows)
            stored = await tx.all(select(Currency))
    use_exponents({each.code: each.exponent for each in stored})
