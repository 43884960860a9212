import typer

from app.graphql.schema import print_schema


def schema() -> None:
    """Print the GraphQL schema."""
    typer.echo(print_schema(), nl=False)
