"""What a problem tells `lcasim inspect` about one instance."""

from typing import Any, NamedTuple


class InstanceSummary(NamedTuple):
    #: What `--json` prints. Each value is a JSON value, or a `Decimal` where every digit counts.
    facts: dict[str, Any]
    #: What is printed otherwise: the heading and the text of each row.
    rows: dict[str, str]
