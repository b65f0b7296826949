"""Write a config as TOML."""

from collections.abc import Mapping
from typing import Any

import tomlkit


def config_entry(name: str, params: Mapping[str, Any]) -> str | dict[str, Any]:
    """A strategy or an adversary with exactly these parameters, as a config names it."""
    if not params:
        return name
    entry: dict[str, Any] = {"name": name}
    for key, value in params.items():
        entry[key] = {"value": value} if isinstance(value, list) else value  # or it would be a grid
    return entry


def config_as_toml(config: Mapping[str, Any], comment: str = "") -> str:
    """The values must be those of JSON. TOML has no None, so a key with that is left out."""
    document = tomlkit.document()
    if comment:
        document.add(tomlkit.comment(comment))
    _fill(document, {key: value for key, value in config.items() if key != "experiment"})
    experiments = config.get("experiment", [])
    tables = tomlkit.aot()
    for experiment in [experiments] if isinstance(experiments, Mapping) else experiments:
        tables.append(_fill(tomlkit.table(), experiment))
    document.add("experiment", tables)
    return tomlkit.dumps(document)


def _fill(table: Any, values: Mapping[str, Any]) -> Any:
    for key, value in values.items():
        if value is not None:
            table.add(key, _on_one_line(value))
    return table


def _on_one_line(value: Any) -> Any:
    if isinstance(value, Mapping):
        return _fill(tomlkit.inline_table(), value)
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_on_one_line(part) for part in value)
        return array
    return value
