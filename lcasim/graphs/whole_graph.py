"""The adversary that poses a graph problem on a graph."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from hashlib import blake2b
from typing import Any

from numpy.random import Generator

from lcasim.graphs import rulings
from lcasim.graphs.graph import Graph, stored_copy
from lcasim.graphs.judge import ProblemJudge
from lcasim.graphs.neighborhoods import Edge
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.spot_checks import queries_around, uniform_below, uniform_edge
from lcasim.model.adversary import Adversary, Case, SpotCheck, Verdict
from lcasim.model.cases import refuse_to_list
from lcasim.model.errors import CannotRun, InputError, UnlawfulAnswer, did_you_mean
from lcasim.model.randomness import stream, was_used
from lcasim.model.registry import registered

#: A lazy graph up to this size is read in full once, to see whether the problem admits it.
_LARGEST_LAZY_CHECKED = 10_000
_ASIDE = b"a graph that no trial meets"


class WholeGraph(Adversary):
    """Pose a problem on a graph, and judge whole solutions or spot checks of them.

    Parameters
    ----------
    graph : Graph, networkx.Graph or GraphInstance
        It may be None in a subclass that sets `n` and has its own `draw_graph`.
    problem : str or GraphProblem
        A problem of your own, or a name that `lcasim list` shows.
    spot_check : bool
        Ask only a uniform query and those near it in a trial. The error is then per query.

    Examples
    --------
    >>> path = lcasim.Graph.from_edges(3, [0, 1], [1, 2])
    >>> lcasim.WholeGraph(path, "vertex-cover").minimize
    True
    """

    whole = True
    _takes_problem = True
    _problem_object: GraphProblem | None = None
    #: The search for a refutation needs only right or wrong, and OPT may be slow to find.
    _rates_solutions = True
    #: The last graph that the problem was seen to admit.
    _admitted: GraphInstance | None = None

    def __init__(
        self, graph: Any, problem: str | GraphProblem = "mis", spot_check: bool = False
    ) -> None:
        self._problem_object = _as_problem(problem)
        #: A problem that is not registered has no name, so no strategy is skipped on it.
        self.problem = problem if isinstance(problem, str) else _registered_name(self._posed)
        self.minimize = bool(self.minimize or self._posed.minimize)
        if graph is not None or type(self).draw_graph is WholeGraph.draw_graph:
            self.graph: Any = graph if isinstance(graph, GraphInstance) else Graph(graph)
            self.n = self.graph.n
        if isinstance(vars(self).get("graph"), Graph):
            if obstacle := rulings.obstacle_to(self._posed, self.graph):
                raise InputError(obstacle)
            self._admitted = self.graph
        if spot_check:
            self._require_local_condition()
            self.whole = False
            self.note = f"{self.note} {self._note_on_spot_checks()}".strip()

    @property
    def _posed(self) -> GraphProblem:
        if self._problem_object is None:  # a subclass may set `problem` and skip the constructor
            self._problem_object = _as_problem(self.problem)
        return self._problem_object

    def _require_local_condition(self) -> None:
        if not self._posed._has_own("check"):
            raise InputError(
                f"a spot check needs a local condition, and {type(self._posed).__name__} has no "
                "method `check`. Judge whole solutions, with spot_check = false."
            )

    def _note_on_spot_checks(self) -> str:
        problem = self._posed
        query = "edge" if problem.queries == "edges" else "vertex"
        sentences = [
            f"A trial checks the condition at one uniform {query}, so the error is per {query}, "
            "and not per solution. Nothing that is not local is judged."
        ]
        if problem._has_own("value"):
            sentences.append("The value estimates that of the whole solution, for each vertex.")
        if problem._has_own("admits") and self._admitted is None:
            sentences.append(
                f"On a lazy graph of over {_LARGEST_LAZY_CHECKED:,} vertices, the problem's "
                "promise is taken on trust."
            )
        return " ".join(sentences)

    @cached_property
    def _judge(self) -> ProblemJudge:
        return ProblemJudge(self._posed, rates_solutions=self._rates_solutions)

    # Cases

    def draw_graph(self, rng: Generator) -> Any:
        """The graph of one trial: a `Graph`, or any `GraphInstance`."""
        return self.graph

    def draw(self, rng: Generator) -> Case:
        graph = self.draw_graph(rng)
        if self.whole:
            return self._whole_case(graph)
        if isinstance(graph, Graph):
            self._require_admitted(graph)
        elif self._admitted is None:
            self._require_family_admitted(graph)
        if self._posed.queries == "edges":
            return self._spot_check_of_edge(graph, *uniform_edge(graph, rng))
        return self._spot_check_of_vertex(graph, uniform_below(graph.n, rng))

    def _whole_case(self, graph: GraphInstance) -> Case:
        stored = graph if isinstance(graph, Graph) else stored_copy(graph)
        self._require_admitted(stored)
        queries = _edges(stored) if self._posed.queries == "edges" else range(stored.n)
        if stored is graph:
            return Case(graph, queries, self._judge.whole)
        return Case(graph, queries, partial(self._judge_on_copy, stored))

    def _judge_on_copy(self, stored: Graph, graph: GraphInstance, answers: Any) -> Verdict:
        return self._judge.whole(stored, answers)

    def _spot_check_of_vertex(self, graph: GraphInstance, v: int) -> Case:
        return SpotCheck(graph, queries_around(graph, v, self._posed), self._judge.spot_check)

    def _spot_check_of_edge(self, graph: GraphInstance, edge: Edge, density: Fraction) -> Case:
        judge = partial(self._judge.spot_check, queries_per_vertex=density)
        return SpotCheck(graph, queries_around(graph, edge, self._posed), judge)

    def _require_admitted(self, graph: Graph) -> None:
        if graph is not self._admitted:
            if obstacle := rulings.obstacle_to(self._posed, graph):
                raise CannotRun(obstacle)
            self._admitted = graph

    def _require_family_admitted(self, graph: GraphInstance) -> None:
        """To read a trial's own graph in full would change how the rest of it is drawn."""
        if self._posed._has_own("admits") and graph.n <= _LARGEST_LAZY_CHECKED:
            self._require_admitted(stored_copy(self.draw_graph(stream(_ASIDE))))

    def cases(self) -> Iterator[tuple[Fraction, Case]]:
        """Only an adversary with one fixed graph can list its cases."""
        rng = stream(_ASIDE)
        graph = self.draw_graph(rng) if type(self).draw is WholeGraph.draw else None
        if graph is None or was_used(rng, _ASIDE) or not isinstance(graph, Graph):
            refuse_to_list(self)
        self._require_admitted(graph)
        if self.whole:
            yield Fraction(1), self._whole_case(graph)
        elif self._posed.queries == "edges":
            density = Fraction(graph.edges, graph.n)
            for edge in _edges(graph):
                yield Fraction(1, graph.edges), self._spot_check_of_edge(graph, edge, density)
        else:
            for v in range(graph.n):
                yield Fraction(1, graph.n), self._spot_check_of_vertex(graph, v)

    # Answers. The problem's `choices` decide, unless a subclass has methods of its own for that.

    def answer(self, value: Any) -> Any:
        if self._is_yes_or_no:
            return super().answer(value)
        return self._posed._canonical(value, self.n)

    def _answer_to(self, instance: Any, query: Any, value: Any) -> Any:
        if type(value) is bool and self._is_yes_or_no and not self._has_own_answer:
            return value
        if self._has_own_answer:
            return self.answer(value)
        if not self._is_yes_or_no:
            return rulings.chosen_answer(self._posed, instance, query, self.answer(value))
        try:
            return self.answer(value)
        except UnlawfulAnswer:
            wanted = "True or False"
            raise rulings.outside_choices(self._posed, instance, query, value, wanted) from None

    def _takes_bools(self) -> bool:
        return (self._is_yes_or_no or self._has_own_answer) and super()._takes_bools()

    @cached_property
    def _is_yes_or_no(self) -> bool:
        return not self._posed._has_own("choices")

    @cached_property
    def _has_own_answer(self) -> bool:
        return type(self).answer is not WholeGraph.answer or "answer" in vars(self)

    def choices(self, query: Any) -> Sequence[Any]:
        # Without a fixed graph, only its n is known. That is enough for most problems.
        return self._listed_choices(getattr(self, "graph", self), query)

    def _choices_for(self, instance: Any, query: Any) -> Sequence[Any]:
        if type(self).choices is not WholeGraph.choices or "choices" in vars(self):
            return self.choices(query)
        return self._listed_choices(instance, query)

    def _listed_choices(self, graph: Any, query: Any) -> Sequence[Any]:
        choices = rulings.allowed_answers(self._posed, graph, query)
        if choices is None:
            raise InputError(
                f"{rulings.member(self._posed, 'choices')} allows any answer, and the exact solver "
                "needs a list of them all"
            )
        return choices

    def _describe_answer(self, answer: Any) -> str:
        return self._posed.describe_answer(answer)

    def fingerprint(self) -> str:
        has_own_graphs = type(self).draw_graph is not WholeGraph.draw_graph
        if has_own_graphs or not isinstance(self.graph, Graph):
            return ""  # its graphs follow from its code and parameters
        digest = blake2b(b"%d/" % self.n, digest_size=16)
        for ends in self.graph.edge_ends():
            digest.update(ends.astype("<i8").tobytes())
        return digest.hexdigest()


def _edges(graph: Graph) -> list[Edge]:
    u, v = graph.edge_ends()
    return list(zip(u.tolist(), v.tolist(), strict=True))


def _as_problem(given: Any) -> GraphProblem:
    """From a registered name, a class or an object."""
    problem = _class_named(given) if isinstance(given, str) else given
    if isinstance(problem, type) and issubclass(problem, GraphProblem):
        problem = problem()
    if not isinstance(problem, GraphProblem):
        raise InputError(f"a graph problem is a name or a lcasim.GraphProblem, but got {given!r}")
    rulings.require_settings(problem)
    return problem


def _class_named(name: str) -> type[GraphProblem]:
    points = registered("problem")
    found = points[name].load() if name in points else None
    if isinstance(found, type) and issubclass(found, GraphProblem):
        return found
    if ":" in name:
        advice = "In Python, import the class and pass it."
    else:
        on_graphs = [key for key, point in points.items() if ".knapsack." not in point.module]
        advice = did_you_mean(name, on_graphs)
    raise InputError(f"unknown graph problem {name!r}. {advice}")


def _registered_name(problem: GraphProblem) -> str | None:
    path = f"{type(problem).__module__}:{type(problem).__qualname__}"
    points = registered("problem").items()
    return next((name for name, point in points if point.value == path), None)
