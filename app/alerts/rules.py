"""Creating and removing alert rules."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sqlmodel import col, select

from app.access.caller import SYSTEM
from app.alerts.tables import RULE, AlertAction, AlertMetric, AlertRule, Crossing
from app.alerts.watch import Watch
from app.core import clock
from app.core.errors import ErrorCode, InvalidInput, NotFound, Refusal
from app.core.money import Money, is_sane
from app.core.text import required_text
from app.esims.inventory import find_esim
from app.infra.database import Database
from app.providers.protocol import KeepsStock
from app.providers.registry import Providers
from app.subscribers.directory import current_subscriber

MAX_RULES = 1000
_MAX_DAYS = 3650

_OF_ESIMS = (AlertMetric.DATA_LEFT, AlertMetric.DATA_LEFT_PERCENT, AlertMetric.DAYS_LEFT)
_OF_WALLETS = (AlertMetric.DAILY_SPEND, AlertMetric.SUBSCRIBER_BALANCE)
_METRICS_FOR = {
    AlertAction.NOTIFY: tuple(AlertMetric),
    AlertAction.SUSPEND: _OF_ESIMS + _OF_WALLETS,
    AlertAction.TOP_UP: _OF_ESIMS,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Draft:
    name: str
    metric: AlertMetric
    threshold: Decimal
    action: AlertAction | None
    subscriber_id: str | None
    esim_id: str | None
    provider: str | None
    top_up_min_bytes: int | None
    monthly_cap: Decimal | None


class AlertRules:
    def __init__(self, db: Database, providers: Providers, watch: Watch, currency: str) -> None:
        self._db = db
        self._providers = providers
        self._watch = watch
        self._currency = currency

    async def create(self, draft: Draft) -> AlertRule:
        action = draft.action or AlertAction.NOTIFY
        if draft.metric not in _METRICS_FOR[action]:
            raise InvalidInput("action", f"{action} goes with {', '.join(_METRICS_FOR[action])}")
        if (action is AlertAction.TOP_UP) != (draft.monthly_cap is not None):
            raise InvalidInput("monthlyCap", "is required for TOP_UP, and only for it")
        if action is not AlertAction.TOP_UP and draft.top_up_min_bytes is not None:
            raise InvalidInput("topUpMinBytes", "is only for TOP_UP")
        cap = None
        if draft.monthly_cap is not None:
            cap = Money.parse(draft.monthly_cap, self._currency, "monthlyCap").minor
        rule = AlertRule(
            id=RULE.new(),
            name=required_text(draft.name, "name", 100),
            metric=draft.metric,
            threshold=self._threshold(draft),
            action=action,
            top_up_min_bytes=draft.top_up_min_bytes,
            monthly_cap_minor=cap,
            currency=self._currency,
            created_at=clock.now(),
            **await self._scope(draft),
        )
        async with self._db.transaction() as tx:
            if await tx.count(select(AlertRule).filter_by(deleted_at=None)) >= MAX_RULES:
                raise Refusal(ErrorCode.INVALID_STATE, f"There may be {MAX_RULES} rules.")
            await tx.add(rule)
            self._watch.look_now(tx)
        return rule

    async def delete(self, rule_id: str) -> AlertRule:
        """The row stays, because the alerts that it fired refer to it."""
        named = col(AlertRule.id) == RULE.parse(rule_id, "ruleId")
        live = named & col(AlertRule.deleted_at).is_(None)
        async with self._db.transaction() as tx:
            deleted = await tx.update(AlertRule, live, deleted_at=clock.now())
            if not deleted:
                raise NotFound("alert rule", "ruleId")
            await tx.delete(Crossing, col(Crossing.rule_id) == rule_id)
        return deleted[0]

    def _threshold(self, draft: Draft) -> Decimal:
        value = draft.threshold
        if not is_sane(value) or value < 0:
            raise InvalidInput("threshold", "must be a number from 0 to 10^12")
        if draft.metric in _OF_WALLETS and (value or draft.metric is AlertMetric.DAILY_SPEND):
            Money.parse(value, self._currency, "threshold")
        if draft.metric is AlertMetric.DAYS_LEFT and value > _MAX_DAYS:
            raise InvalidInput("threshold", f"may be at most {_MAX_DAYS} days")
        if draft.metric is AlertMetric.DATA_LEFT_PERCENT and (value >= 100 or value * 100 % 1):
            raise InvalidInput("threshold", "must be a percentage below 100, to 2 decimal places")
        if draft.metric in (AlertMetric.DATA_LEFT, AlertMetric.PROVIDER_STOCK) and value % 1:
            raise InvalidInput("threshold", "must be a whole number")
        return value

    async def _scope(self, draft: Draft) -> dict[str, Any]:
        of_provider = draft.metric not in _OF_ESIMS + _OF_WALLETS
        for field, value, fits in (
            ("esimId", draft.esim_id, draft.metric in _OF_ESIMS),
            ("subscriberId", draft.subscriber_id, not of_provider),
            ("provider", draft.provider, draft.metric not in _OF_WALLETS),
        ):
            if value is not None and not fits:
                raise InvalidInput(field, f"does not go with {draft.metric}")
        if of_provider and draft.provider is None:
            raise InvalidInput("provider", f"is required for {draft.metric}")
        slug = None if draft.provider is None else self._providers.parse_slug(draft.provider)
        if slug and draft.metric is AlertMetric.PROVIDER_STOCK:
            self._providers.require(slug, KeepsStock)
        if draft.subscriber_id is not None:
            await current_subscriber(self._db, draft.subscriber_id)
        if draft.esim_id is not None:
            esim = await find_esim(self._db, SYSTEM, draft.esim_id)
            if esim.subscriber_id:  # the rule's name could bring an erased owner's back
                await current_subscriber(self._db, esim.subscriber_id)
        return {"subscriber_id": draft.subscriber_id, "esim_id": draft.esim_id, "provider": slug}
