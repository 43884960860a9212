"""Several operations in one request, as Apollo's BatchHttpLink sends them.

Cost and mutations are limited over the whole batch, so that it can ask for no more than one
operation could. Any other refusal spoils only the operation that earned it.
"""

import asyncio
from dataclasses import replace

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

    async def run(prepared: Task | Formatted) -> Formatted:
        try:
            return await engine.execute(prepared) if isinstance(prepared, Task) else prepared
        except Exception as error:
            return refusal(error, request_id)

    prepared = [await prepare(each) for each in batch]
    tasks = [each for each in prepared if isinstance(each, Task)]
    engine.check_cost(sum(task.cost for task in tasks), caller, "batch")
    mutations = sum(task.operation.mutations for task in tasks)
    if mutations > MAX_MUTATIONS:
        raise exceeded("MUTATION", f"A request may hold {MAX_MUTATIONS} mutations.")
    if mutations:  # in order, so that each operation sees what those before it changed
        unread = replace(caller, subscriber=None)  # their row, too, may be changed
        tasks_now = (replace(e, caller=unread) if isinstance(e, Task) else e for e in prepared)
        return [await run(each) for each in tasks_now]
    return await asyncio.gather(*map(run, prepared))
