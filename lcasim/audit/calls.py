"""Stand between a strategy and its oracle, and report each call."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

from lcasim.model.oracle import Oracle


@dataclass(slots=True)
class Call:
    name: str
    arguments: tuple[Any, ...] | None  # None where an attribute was read
    keywords: dict[str, Any]
    reply: Any  # or the exception that it raised
    charge: int


class WatchedOracle:
    """Behaves as the oracle does. It reports only `most_calls`, since that is ten times slower."""

    def __init__(
        self, oracle: Oracle, report: Callable[[Call], None], most_calls: float = inf
    ) -> None:
        self.__oracle = oracle
        self.__report = report
        self.__left = most_calls

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self.__oracle)  # so that isinstance still holds

    # Python looks special methods up on the class, so `__getattr__` would never see them.

    def __getitem__(self, key: Any) -> Any:
        return self.__getattr__("__getitem__")(key)

    def __contains__(self, key: Any) -> bool:
        return bool(self.__getattr__("__contains__")(key))

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.__getattr__("__call__")(*arguments, **keywords)

    def __len__(self) -> int:
        return int(self.__getattr__("__len__")())

    def __bool__(self) -> bool:
        return bool(self.__oracle)

    def __getattr__(self, name: str) -> Any:
        oracle = self.__oracle
        report = self.__report
        member = getattr(oracle, name)
        is_private = name.startswith("_") and not name.startswith("__")
        if is_private or not callable(member):
            report(Call(name, None, {}, member, 0))
            return member

        def call(*arguments: Any, **keywords: Any) -> Any:
            if self.__left <= 0:
                setattr(self, name, member)
                return member(*arguments, **keywords)
            self.__left -= 1
            before = oracle.remaining
            reply = None
            try:
                reply = member(*arguments, **keywords)
            except Exception as error:
                reply = error
                raise
            finally:
                report(Call(name, arguments, keywords, reply, before - oracle.remaining))
            return reply

        return call
