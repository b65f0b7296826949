"""Cut a table that is too wide into several, so that no number is ever cropped."""

from collections.abc import Sequence

from lcasim.record.views import Table


def count_key_columns(table: Table) -> int:
    """How many columns identify a row. A strategy has several rows, one for each budget or size."""
    keys = 2 if table.header[0] == "strategy" else 1
    return min(max(keys, table.text_columns), len(table.header))


def groups_that_fit(widths: Sequence[float], keys: int, gap: float, room: float) -> list[list[int]]:
    """The columns of each part, by number. Each has the first `keys`, and at least one more."""
    groups = [list(range(keys))]
    for column in range(keys, len(widths)):
        group = groups[-1]
        needed = sum(widths[earlier] + gap for earlier in group) + widths[column]
        if needed > room and len(group) > keys:
            groups.append([*range(keys), column])
        else:
            group.append(column)
    return groups
