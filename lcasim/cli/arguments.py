"""KEY=VALUE arguments."""

from typing import Any

from lcasim.model.errors import InputError


def key_values(arguments: list[str] | None) -> dict[str, Any]:
    """Each value is read as in a config, with Python's True and False. The rest is text."""
    from lcasim.config.toml_text import parse_toml

    params: dict[str, Any] = {}
    for argument in arguments or ():
        key, equals, text = argument.partition("=")
        if not (key and equals):
            raise InputError(f"expected KEY=VALUE, such as n=100, but got {argument!r}")
        if key in params:
            raise InputError(f"{key} is given twice")
        try:
            params[key] = parse_toml(f"value = {text}", key)["value"]
        except InputError:
            params[key] = {"True": True, "False": False}.get(text, text)
    return params
