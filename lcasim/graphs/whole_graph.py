"""The adversary that poses a graph problem on a graph."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from hashlib import blake2b
from typing import Any

from numpy.random import Generator

from lcasim.graphs import lookup, rulings
from lcasim.graphs.graph import Graph, stored_copy
from lcasim.graphs.judge import ProblemJudge
from lcasim.graphs.misspellings import warn_of_misspellings
from lcasim.graphs.neighborhoods import Edge
from lcasim.graphs.oracle import GraphInstance
from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.spot_checks import queries_around, uniform_below, uniform_edge
from lcasim.model.adversary import Adversary, Case, Verdict
from lcasim.model.cases import refuse_to_list
from lcasim.model.errors import CannotRun, InputError, UnlawfulAnswer
from lcasim.model.randomness import stream, was_used

#: A lazy graph up to this size is read in full once, to see whether the problem admits it.
_LARGEST_LAZY_CHECKED = 10_000
#: The key of the randomness for a graph that is only inspected, and that no trial meets.
_SPARE_KEY = b"a graph that no trial meets"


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
    #: What the constructor was given: the name that it stored in `problem`, and the object.
    _given: tuple[str | None, GraphProblem] | None = None
    #: The search for a refutation needs only right or wrong, and OPT may be slow to find.
    _rates_solutions = True
    #: The last graph that the problem was seen to admit.
    _admitted: Graph | None = None

    def __init__(
        self, graph: Any, problem: str | GraphProblem = "mis", spot_check: bool = False
    ) -> None:
        posed = lookup.as_problem(problem)
        warn_of_misspellings(posed)
        #: A problem that is not registered has no name, so no strategy is skipped on it.
        self.problem = problem if isinstance(problem, str) else lookup.registered_name(posed)
        self._given = (self.problem, posed)
        self.minimize = bool(self.minimize or posed.minimize)
        if graph is not None or not self._has_own("draw_graph"):
            self._keep_graph(graph, posed)
        if spot_check:
            rulings.require_local_condition(posed)
            self.whole = False
            self.note = f"{self.note} {self._note_on_spot_checks(posed)}".strip()

    def _keep_graph(self, graph: Any, posed: GraphProblem) -> None:
        self.graph: Any = graph if isinstance(graph, GraphInstance) else Graph(graph)
        self.n = self.graph.n
        if isinstance(self.graph, Graph):
            if obstacle := rulings.obstacle_to(posed, self.graph):
                raise InputError(obstacle)
            self._admitted = self.graph

    def _note_on_spot_checks(self, posed: GraphProblem) -> str:
        query = "edge" if posed.queries == "edges" else "vertex"
        sentences = [
            f"A trial checks the condition at one uniform {query}, so the error is per {query}, "
            "and not per solution. Nothing that is not local, such as a solution's size, is judged."
        ]
        if posed._has_own("value"):
            sentences.append("The value estimates that of the whole solution, for each vertex.")
        may_be_lazy = self._admitted is None and not hasattr(type(self), "graph")
        if posed._has_own("admits") and may_be_lazy:
            sentences.append(
                "The problem's promise is taken on trust for a lazy graph, though one graph of the "
                f"family is tested if n is at most {_LARGEST_LAZY_CHECKED:,}."
            )
        return " ".join(sentences)

    @cached_property
    def _posed(self) -> GraphProblem:
        """The problem. A subclass may choose a registered one by setting `problem` to its name."""
        if self._given:
            name, given = self._given
            if self.problem == name or not lookup.registered_class(self.problem):
                return given
        return lookup.as_problem(self.problem)

    @cached_property
    def _judge(self) -> ProblemJudge:
        return ProblemJudge(self._posed, rates_solutions=self._rates_solutions)

    def _has_own(self, method: str) -> bool:
        """Whether a subclass, or this object, replaces that method."""
        is_on_class = getattr(type(self), method) is not getattr(WholeGraph, method)
        return is_on_class or method in vars(self)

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
        elif self._must_test_family:
            self._require_family_admitted()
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
        return Case(graph, queries_around(graph, v, self._posed), self._judge.spot_check)

    def _spot_check_of_edge(self, graph: GraphInstance, edge: Edge, density: Fraction) -> Case:
        judge = partial(self._judge.spot_check, queries_per_vertex=density)
        return Case(graph, queries_around(graph, edge, self._posed), judge)

    def _require_admitted(self, graph: Graph) -> None:
        if graph is not self._admitted:
            if obstacle := rulings.obstacle_to(self._posed, graph):
                raise CannotRun(obstacle)
            self._admitted = graph

    @cached_property
    def _must_test_family(self) -> bool:
        return self._posed._has_own("admits") and self.n <= _LARGEST_LAZY_CHECKED

    def _require_family_admitted(self) -> None:
        """Test a spare graph. To read a trial's own in full would change how it is drawn."""
        if self._admitted is None:
            self._require_admitted(stored_copy(self.draw_graph(stream(_SPARE_KEY))))

    def cases(self) -> Iterator[tuple[Fraction, Case]]:
        """Only an adversary with one fixed graph can list its cases."""
        if self._has_own("draw"):
            refuse_to_list(self)
        rng = stream(_SPARE_KEY)
        graph = self.draw_graph(rng)
        if was_used(rng, _SPARE_KEY) or not isinstance(graph, Graph):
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
        # This follows every run, so the two commonest cases come first.
        if self._keeps_bools and type(value) is bool:
            return value
        if self._canonical:
            return self._canonical(value, self.n)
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
        return self._has_own("answer")

    @cached_property
    def _keeps_bools(self) -> bool:
        return self._is_yes_or_no and not self._has_own_answer

    @cached_property
    def _canonical(self) -> Callable[[Any, int], Any] | None:
        """The problem's quick test of an answer, if it has one."""
        if self._posed._has_shortcut("_canonical", "choices") and not self._has_own_answer:
            return self._posed._canonical
        return None

    def choices(self, query: Any) -> Sequence[Any]:
        # Without a fixed graph, only its n is known. That is enough for most problems.
        return self._listed_choices(getattr(self, "graph", self), query)

    def _choices_for(self, instance: Any, query: Any) -> Sequence[Any]:
        if self._has_own("choices"):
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
        if self._has_own("draw_graph") or not isinstance(self.graph, Graph):
            return ""  # its graphs follow from its code and parameters
        digest = blake2b(b"%d/" % self.n, digest_size=16)
        for ends in self.graph.edge_ends():
            digest.update(ends.astype("<i8").tobytes())
        return digest.hexdigest()


def _edges(graph: Graph) -> list[Edge]:
    u, v = graph.edge_ends()
    return list(zip(u.tolist(), v.tolist(), strict=True))
