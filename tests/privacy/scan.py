"""Looks through a gateway's whole database, as an auditor with a dump would."""

import sqlalchemy as sa


async def tables_that_mention(gateway, *texts):
    """In any case, in any column of any table that exists, whether or not a model describes it."""
    async with gateway.services.db.connect() as connection:
        names = await connection.run_sync(lambda sync: sa.inspect(sync).get_table_names())
        dumps = {
            name: str(
                [tuple(row) for row in await connection.exec_driver_sql(f'SELECT * FROM "{name}"')]
            )
            for name in names
        }
    wanted = [text.lower() for text in texts]
    return {name for name, dump in dumps.items() if any(each in dump.lower() for each in wanted)}
