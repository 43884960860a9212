from pathlib import Path
from typing import Annotated

import typer

from app.cli.running import complain, say
from app.cli.stores import with_services
from app.core.errors import Refusal
from app.fleet.assignment import Plan
from app.fleet.roster import BadRoster, decode, read_roster
from app.services import Services

_MAX_PROBLEMS = 100


def assign(
    file: Annotated[
        Path,
        typer.Argument(
            exists=True, dir_okay=False, help="A CSV with iccid, external id, name and email."
        ),
    ],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be done.")] = False,
    encoding: Annotated[
        str | None, typer.Option(help="For a file that is not Unicode or Windows-1252.")
    ] = None,
) -> None:
    """Give imported eSIMs to subscribers, creating those who are new. All rows or none."""
    try:
        text, read_as = decode(file.read_bytes(), encoding)
        if read_as == "cp1252" and not encoding:
            complain("The file is not Unicode, so it is read as Windows-1252; see --encoding.")
        entries = read_roster(text)

        async def work(services: Services) -> Plan:
            plan = await services.assignments.plan(entries)
            if not dry_run:
                await services.assignments.apply(plan)
            return plan

        plan = with_services(work)
    except (BadRoster, Refusal) as error:
        problems = error.problems if isinstance(error, BadRoster) else [error.message]
        for problem in problems[:_MAX_PROBLEMS]:
            complain(problem)
        complain(f"Problems: {len(problems)}. Nothing was changed.")
        raise typer.Exit(1) from None
    if dry_run:
        for entry, _ in plan.steps:
            who = entry.details
            about = ", ".join(repr(each) for each in (who.external_id, who.name, who.email) if each)
            say(f"{entry.iccid} -> {about}")
    say(
        f"{'Would assign' if dry_run else 'Assigned'}: {len(plan.steps)}. "
        f"New subscribers: {len(plan.new_subscribers)}. Already theirs: {plan.unchanged}."
    )
