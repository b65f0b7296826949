"""Spare a stored run from parsing an instance file, which may take a minute.

A sweep needs only a few facts about an adversary, such as its n, until it has a trial to simulate.
So for a built-in adversary that reads files, the store keeps those facts with the files' digests.
"""

import json
from collections.abc import Callable, Iterable
from collections.abc import Set as AbstractSet
from dataclasses import asdict, dataclass
from functools import cache
from itertools import combinations
from typing import Any

from numpy.random import Generator

from lcasim.model.adversary import Adversary, Case
from lcasim.model.cases import listed_cases
from lcasim.model.errors import InputError
from lcasim.model.oracle import ACCESS_KINDS
from lcasim.plugins.contents import digest_of_path
from lcasim.plugins.inputs import Inputs

_ATTRIBUTES = ("n", "problem", "whole", "minimize", "note")


@dataclass
class AdversaryFacts:
    attributes: dict[str, Any]
    #: What `refuses` says, for each set of kinds of access.
    refusals: dict[str, str | None]
    fingerprint: str
    #: The files that its constructor read, and the notices that it gave.
    read: Inputs
    notices: list[str]

    @classmethod
    def of(cls, adversary: Adversary, read: Inputs, notices: list[str]) -> "AdversaryFacts":
        sizes = range(len(ACCESS_KINDS) + 1)
        access_sets = [frozenset(kinds) for k in sizes for kinds in combinations(ACCESS_KINDS, k)]
        return cls(
            attributes={name: getattr(adversary, name) for name in _ATTRIBUTES},
            refusals={_as_key(access): adversary.refuses(access) for access in access_sets},
            fingerprint=adversary.fingerprint(),
            read=read,
            notices=notices,
        )

    @property
    def still_hold(self) -> bool:
        return all(digest_of_path(path) == digest for path, digest in self.read.items())


def _as_key(access: AbstractSet[str]) -> str:
    return "+".join(sorted(access))


def can_be_remembered(adversary: Adversary) -> bool:
    """Whether `AdversaryFacts` hold all that a sweep asks of it before a trial."""
    return type(adversary).floor is Adversary.floor and adversary.error_level is None


class RememberedAdversary(Adversary):
    """Stands for an adversary, and constructs it only when a case is needed."""

    def __init__(self, facts: AdversaryFacts, construct: Callable[[], Adversary]) -> None:
        vars(self).update(facts.attributes)
        self._facts = facts
        self._construct_once = cache(construct)

    def constructed(self) -> Adversary:
        adversary = self._construct_once()
        if not self._facts.still_hold:
            raise InputError("an instance file changed during the sweep. Run it again.")
        return adversary

    def refuses(self, access: AbstractSet[str]) -> str | None:
        return self._facts.refusals[_as_key(access)]

    def fingerprint(self) -> str:
        return self._facts.fingerprint

    def draw(self, rng: Generator) -> Case:
        return self.constructed().draw(rng)

    def cases(self) -> Iterable[tuple[Any, Case]]:
        return listed_cases(self.constructed())


class FactsMemory:
    """The facts of one sweep's adversaries, by a digest of each one's name and parameters."""

    def __init__(self, read_earlier: Callable[[], str | None] = lambda: None) -> None:
        self._earlier = cache(lambda: json.loads(read_earlier() or "{}"))
        self._present: dict[str, AdversaryFacts] = {}

    def recall(self, key: str) -> AdversaryFacts | None:
        if key not in self._earlier():
            return None
        facts = AdversaryFacts(**self._earlier()[key])
        if not facts.still_hold:
            return None
        self._present[key] = facts
        return facts

    def note(self, key: str, facts: AdversaryFacts) -> None:
        self._present[key] = facts

    def as_json(self) -> str:
        return json.dumps({key: asdict(facts) for key, facts in self._present.items()})
