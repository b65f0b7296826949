"""What a problem tells `lcasim inspect` about one instance."""

from typing import Any, NamedTuple


class Summary(NamedTuple):
    #: For a program: JSON values, or a `Decimal` where every digit counts.
    facts: dict[str, Any]
    #: For a reader: a heading and a text for each row.
    rows: dict[str, str]
