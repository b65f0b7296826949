"""Turn a plan into tasks for the sweep, and their tallies into the record of the run."""

import json
import platform
from collections.abc import Callable, Generator, Iterator
from itertools import chain

from lcasim.experiment import fingerprints, floors
from lcasim.experiment.config import Config, ExperimentTable
from lcasim.experiment.parameters import shown
from lcasim.experiment.plan import Arena, Experiment, Pairing
from lcasim.experiment.plugins import users_code
from lcasim.experiment.record import ExperimentRecord, Panel, Point, Record, Series, label
from lcasim.experiment.statistics import Look, looks_for_precision, looks_for_search
from lcasim.experiment.sweep import Need, Task, Unfinished
from lcasim.experiment.thresholds import GROWING, Reading, Search, fit_exponent
from lcasim.model.errors import CannotRun
from lcasim.model.limits import MAX_BUDGET
from lcasim.model.tally import Tally

DEFAULT_TARGET = 1 / 3
_MOST_SAMPLES = 10**15
_ROWS_PER_SEARCH = 12  # a guess, for the progress bar
_NOT_FOUND = (
    "raise max_budget to look further. The search skips budgets, and assumes that the error falls "
    "as they grow; if it may rise again, draw the curve with `budgets`."
)


class Measurement:
    """The record of a run, and the tasks that fill it in."""

    def __init__(self, config: Config, experiments: list[Experiment], alpha: float) -> None:
        self._alpha = alpha
        self.record = _blank_record(config)
        self.runnable: list[Pairing] = []
        #: The trials of the whole run. For a search or a precision, it is a guess until that ends.
        self.expected = 0
        self._notices: list[tuple[tuple[int, int], str]] = []
        self._order: dict[Pairing, int] = {}
        self._tasks: list[Iterator[Task]] = []
        self._budget_order: list[tuple[Series, list[int]]] = []
        for experiment in experiments:
            self._add(experiment)

    def tasks(self) -> Iterator[Task]:
        return chain.from_iterable(self._tasks)

    def _add(self, experiment: Experiment) -> None:
        table = experiment.table
        axis = table.budget_axis or _natural_axis(table)
        panels = [_blank_panel(table, arena, axis) for arena in experiment.arenas]
        entry = ExperimentRecord(
            name=table.name or "",
            title=table.title,
            budget_axis=axis,
            target_error=table.target_error,
            panels=panels,
        )
        self.record.experiments.append(entry)
        curve_sizes = {id(series): len(curve) for curve in entry.curves() for _, series in curve}
        for arena, panel in zip(experiment.arenas, panels, strict=True):
            self.record.notices += arena.adversary.notices
            for pairing, series in zip(arena.pairings, panel.series, strict=True):
                self._order[pairing] = len(self._order)
                with users_code(f"the method refuses of {panel.adversary}"):
                    obstacle = pairing.obstacle()
                if obstacle:
                    self._notice(pairing, "Skipped {}: ", obstacle)
                    continue
                self.runnable.append(pairing)
                self.expected += (len(arena.budgets) or _ROWS_PER_SEARCH) * (table.trials or 0)
                self._budget_order.append((series, arena.budgets))
                alpha = self._alpha / curve_sizes[id(series)]  # a curve's intervals hold together
                self._tasks.append(self._tasks_of(table, arena, pairing, series, alpha))

    def _tasks_of(
        self, table: ExperimentTable, arena: Arena, pairing: Pairing, series: Series, alpha: float
    ) -> Iterator[Task]:
        trials = table.trials or 0
        if table.target_error is not None:
            most = _default_max_budget(pairing) if arena.max_budget is None else arena.max_budget
            yield self._search(pairing, series, trials, table.target_error, alpha, most)
        for budget in arena.budgets:
            yield self._row(pairing, series, budget, trials, table.precision)

    def _notice(self, pairing: Pairing, opening: str, rest: str, budget: int = -1) -> None:
        adversary, strategy = pairing.adversary, pairing.strategy
        who = " against ".join(label(s.plugin.name, s.shown_params) for s in (strategy, adversary))
        self._notices.append(((self._order[pairing], budget), opening.format(who) + rest))

    def _row(
        self, pairing: Pairing, series: Series, budget: int, trials: int, precision: float | None
    ) -> Task:
        def is_narrow(look: Look, errors: int) -> bool:
            low, high = look.interval(errors)
            return high - low <= (precision or 0)

        looks = looks_for_precision(trials, precision) if precision else [Look(trials)]
        try:
            look, _ = yield from _measure(pairing, series, budget, looks, is_narrow)
            self.expected -= trials - look.trials
        except CannotRun as obstacle:
            self._notice(pairing, "Skipped {} ", f"at budget {budget:,}: {obstacle}", budget)
        except Unfinished:
            self.record.complete = False

    def _search(
        self, pairing: Pairing, series: Series, trials: int, target: float, alpha: float, most: int
    ) -> Task:
        looks = looks_for_search(trials)

        def read(budget: int, share: float) -> Generator[Need, Tally, Reading]:
            def is_sure(look: Look, errors: int) -> bool:
                low, high = look.interval(errors, alpha * share)
                return not low <= target < high

            look, errors = yield from _measure(pairing, series, budget, looks, is_sure)
            return Reading(errors / look.trials <= target, is_sure(look, errors))

        search = Search(read, most, trials, 1 - self._alpha)
        can_be_sure = looks[-1].interval(0, alpha * GROWING)[1] <= target
        try:
            found = series.threshold = yield from search.run(can_be_sure)
        except CannotRun as obstacle:
            series.points.clear()
            return self._notice(pairing, "Skipped {}: ", str(obstacle))
        except Unfinished:
            self.record.complete = False
            return None
        self.expected += sum(p.tally.trials for p in series.points) - _ROWS_PER_SEARCH * trials
        if found.budget is None:
            advice = search.obstacle or _NOT_FOUND
            rest = f"reaches an error of {target:.4g} at no budget up to {found.searched_to:,}, "
            self._notice(pairing, "{} ", f"{rest}so it has no exponent: {advice}")
        elif found.high is None:
            rest = f"{trials:,} trials do not show that any budget surely reaches {target:.4g}."
            self._notice(pairing, "The threshold of {} has no upper bound: ", rest)
        return None

    def finish(self) -> Record:
        """Put everything in the config's order, whatever the order in which it was measured."""
        record = self.record
        for series, budgets in self._budget_order:
            position = {budget: place for place, budget in enumerate(budgets)}
            series.points.sort(key=lambda point: position.get(point.budget, point.budget))
        for experiment in record.experiments:
            for curve in experiment.curves():
                thresholds = [series.threshold for _, series in curve if series.threshold]
                if len(thresholds) == len(curve):
                    fit_exponent([panel.n for panel, _ in curve], thresholds)
        warnings = floors.floor_warnings(record)
        for experiment, panel, _, point in record.rows():
            warnings += [f"In {experiment.name}, {panel.label}: {w}." for w in point.tally.warnings]
        record.warnings = list(dict.fromkeys(warnings))
        record.notices += [text for _, text in sorted(self._notices)]
        record.notices = list(dict.fromkeys(record.notices))
        return record


def _measure(
    pairing: Pairing,
    series: Series,
    budget: int,
    looks: list[Look],
    is_enough: Callable[[Look, int], bool],
) -> Generator[Need, Tally, tuple[Look, int]]:
    """Add one point to the series, with trials up to the first look that is enough."""

    def add_point() -> None:
        low, high = look.interval(tally.errors)
        floor = floors.floor_at(pairing.adversary, budget)
        series.points.append(
            Point(
                budget=budget,
                tally=tally,
                ci_low=low,
                ci_high=high,
                ci_method=look.method,
                floor=floor,
            )
        )

    tally = Tally()
    for look in looks:
        try:
            tally += yield Need(pairing, budget, range(tally.trials, look.trials))
        except Unfinished as rest:
            tally += rest.tally
            look = Look(tally.trials, look.share)
            if tally.trials:
                add_point()
            raise
        if is_enough(look, tally.errors):
            break
    add_point()
    return look, tally.errors


def _default_max_budget(pairing: Pairing) -> int:
    if "sample" in pairing.access:
        return _MOST_SAMPLES
    return min(MAX_BUDGET, max(4 * int(pairing.adversary.made.n), 10_000))


def _natural_axis(table: ExperimentTable) -> str:
    ranges = [entry for entry in table.budgets or () if isinstance(entry, dict)]
    is_log = table.budgets is None or any(entry.get("scale") == "log" for entry in ranges)
    return "log" if is_log else "linear"


def _blank_panel(table: ExperimentTable, arena: Arena, axis: str) -> Panel:
    setting, adversary = arena.adversary, arena.adversary.made
    levels = (table.target_error, table.error_level, adversary.error_level, DEFAULT_TARGET)
    target = float(next(level for level in levels if level is not None))
    passes_vary = len({pairing.passes for pairing in arena.pairings}) > 1
    series = [
        Series(
            strategy=pairing.strategy.plugin.name,
            params=pairing.strategy.shown_params,
            access=sorted(pairing.access),
            passes=pairing.passes if adversary.whole else None,
            passes_vary=passes_vary,
            bound_by_floor=pairing.access <= set(adversary.floor_binds),
            key=pairing.key,
        )
        for pairing in arena.pairings
    ]
    return Panel(
        adversary=setting.plugin.name,
        params=setting.shown_params,
        n=int(adversary.n),
        whole=bool(adversary.whole),
        note=str(adversary.note),
        target=target,
        floor_budget=floors.least_budget_allowed(setting, target),
        floor_curve=floors.floor_curve(setting, arena.budgets, axis),
        series=series,
    )


def _blank_record(config: Config) -> Record:
    text, as_json = config.place.text, None
    if not text:
        try:
            text = as_json = json.dumps(config.written, indent=2, ensure_ascii=False)
        except (TypeError, ValueError):  # it holds Python objects, which are shown by name
            text = json.dumps(shown(config.written), indent=2, ensure_ascii=False)
    return Record(
        title=config.title,
        seed=config.seed,
        versions={**fingerprints.environment(), "python": platform.python_version()},
        config_text=text,
        config_origin=config.place.origin,
        config_folder=str(config.folder),
        config_json=as_json,
        trials_override=config.trials_override,
        notices=list(config.notices),
    )
