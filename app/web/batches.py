"""Several operations in one request, as Apollo's BatchHttpLink sends them.

Cost and mutations are limited over the whole batch, so that it can ask for no more than one
operation could. Any other refusal spoils only the operation that earned it.
"""

import asyncio

from graphql import OperationType

from app.access.caller import Caller
from app.web.engine import Engine, Params, Task
from app.web.errors import Formatted, bad_request
from app.web.limits import MAX_BATCH, MAX_MUTATIONS, exceeded
from app.web.requests import refusal


def check_batch_size(batch: list[object]) -> None:
    if not batch:
        raise bad_request("The batch is empty.")
    if len(batch) > MAX_BATCH:
        raise exceeded("BATCH", f"A batch may hold {MAX_BATCH} operations.", 400)


async def run_batch(
    engine: Engine, batch: list[object], caller: Caller, request_id: str
) -> list[Formatted]:
    async def prepare(given: object) -> Task | Formatted:
        try:
            task = await engine.prepare(Params.parse(given), caller, request_id)
            if task.operation.type is OperationType.SUBSCRIPTION:
                raise bad_request("A subscription cannot be sent in a batch.")
        except Exception as error:
            return refusal(error, request_id)
        return task

    async def run(prepared: Task | Formatted, after_changes: bool = False) -> Formatted:
        if not isinstance(prepared, Task):
            return prepared
        try:
            return await engine.execute(prepared, after_changes)
        except Exception as error:
            return refusal(error, request_id)

    prepared = [await prepare(each) for each in batch]
    tasks = [each for each in prepared if isinstance(each, Task)]
    engine.check_cost(sum(task.cost for task in tasks), caller, "batch")
    mutations = sum(task.operation.mutations for task in tasks)
    if mutations > MAX_MUTATIONS:
        raise exceeded("MUTATION", f"A request may hold {MAX_MUTATIONS} mutations.")
    if mutations:  # in order, so that each operation sees what those before it changed
        return [await run(each, after_changes=True) for each in prepared]
    return await asyncio.gather(*map(run, prepared))
