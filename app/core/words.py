"""The base of every enum that is stored or published."""

from enum import StrEnum


class Word(StrEnum):
    """An enum whose stored, logged and published value is its name."""

    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[str]) -> str:
        return name
