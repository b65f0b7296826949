"""The record of a sweep: blank at first, then filled in by the evaluators' tasks."""

import json
import platform
from collections.abc import Iterator

from lcasim.config.plan import Experiment, SettingPlan
from lcasim.config.schema import Config, ExperimentTable
from lcasim.evaluate import chosen_by, floors
from lcasim.evaluate.comparisons import Erred, add_comparisons
from lcasim.evaluate.evaluator import Evaluator, Subject
from lcasim.plugins import fingerprints
from lcasim.plugins.parameters import shown
from lcasim.plugins.setting import Setting
from lcasim.plugins.user_code import users_code
from lcasim.record.schema import ExperimentRecord, Series, SettingRecord, SweepRecord
from lcasim.sweep.scheduler import Task

DEFAULT_TARGET = 1 / 3
#: The chance that a sweep of lawful strategies gets any warning about a floor.
FALSE_ALARM = 1e-4


class Recording:
    def __init__(self, config: Config, experiments: list[Experiment], risk: float) -> None:
        self.record = _blank_record(config)
        self._risk = risk
        self._evaluators: list[Evaluator] = []
        self._subjects: list[tuple[Evaluator, Subject]] = []
        for experiment in experiments:
            self._add(experiment)

    @property
    def subjects(self) -> list[Subject]:
        """Those that can run."""
        return [subject for _, subject in self._subjects]

    def _add(self, experiment: Experiment) -> None:
        table, kind = experiment.table, chosen_by(experiment.table)
        axis = table.budget_axis or _natural_axis(table)
        entry = ExperimentRecord(
            name=table.name or "",
            title=table.title,
            evaluator=kind.name,
            budget_axis=axis,
            baseline=table.baseline is not None,
            settings=[_blank_setting(table, plan, axis) for plan in experiment.settings],
        )
        self.record.experiments.append(entry)
        self._evaluators.append(evaluator := kind(entry))
        for plan, setting in zip(experiment.settings, entry.settings, strict=True):
            self.record.notices += plan.adversary.notices
            with experiment.place.then("adversary").blamed():
                evaluator.prepare(plan)
            for pairing, series in zip(plan.pairings, setting.series, strict=True):
                subject = Subject(table, plan, pairing, setting, series)
                with users_code(f"the method refuses of {setting.adversary}"):
                    obstacle = pairing.obstacle()
                if obstacle:
                    series.notices[-1] = f"Skipped {subject.who}: {obstacle}"
                else:
                    self._subjects.append((evaluator, subject))

    def tasks(self) -> Iterator[Task]:
        for evaluator, subject in self._subjects:
            yield from evaluator.tasks(subject, self._risk)

    def finish(self, erred: Erred) -> SweepRecord:
        """Put everything in the config's order, whatever the order in which it was measured."""
        record = self.record
        for subject in self.subjects:
            position = {budget: place for place, budget in enumerate(subject.plan.budgets)}
            subject.series.points.sort(key=lambda point: position.get(point.budget, point.budget))
        for evaluator in self._evaluators:
            evaluator.finish()
        add_comparisons(self.subjects, erred)
        warnings = [*record.warnings, *self._mark_faults(), *self._below_floors()]
        for experiment, setting, _, point in record.rows():
            warnings += [
                f"In {experiment.name}, {setting.label}: {w}." for w in point.tally.warnings or ()
            ]
        every_series = (s for e in record.experiments for one in e.settings for s in one.series)
        notices = [series.notices[key] for series in every_series for key in sorted(series.notices)]
        record.warnings = list(dict.fromkeys(warnings))
        record.notices = list(dict.fromkeys(record.notices + notices))
        return record

    def _mark_faults(self) -> Iterator[str]:
        """State that one row has shown can hide in the next, where a memo is already full. So a
        fault marks every row of that strategy, or of that adversary."""
        found: dict[object, list[str]] = {}
        for subject in self.subjects:
            pairing = subject.pairing
            for point in subject.series.points:
                if not (point.tally.strategy_faults or point.tally.adversary_faults):
                    continue
                advice = f" To see more: {pairing.check_command(point.budget)}"
                for setting, faults, more in (
                    (pairing.strategy, point.tally.strategy_faults, advice),
                    (pairing.adversary, point.tally.adversary_faults, ""),
                ):
                    if faults and _culprit(setting) not in found:
                        found[_culprit(setting)] = [f"{setting.label} {f}{more}" for f in faults]
        for subject in self.subjects:
            for point in subject.series.points:
                pair = (subject.pairing.strategy, subject.pairing.adversary)
                point.faults = [fault for one in pair for fault in found.get(_culprit(one), ())]
        return (
            f"ROWS MARKED ! CANNOT BE TRUSTED: {f}" for faults in found.values() for f in faults
        )

    def _below_floors(self) -> Iterator[str]:
        bound = [
            (evaluator, subject, point, point.floor)
            for evaluator, subject in self._subjects
            for point in subject.series.points
            if subject.series.bound_by_floor and point.floor
        ]
        for evaluator, subject, point, floor in bound:
            if evaluator.error_at_most(point, FALSE_ALARM / len(bound)) < floor:
                point.faults = [*point.faults, "the error is below the floor."]
                yield (
                    f"BELOW THE FLOOR: in {subject.table.name}, {subject.who} at budget "
                    f"{point.budget:,} measures an error of {point.error_rate:.4g} in "
                    f"{point.tally.trials:,} trials, and the floor is {floor:.4g}. The "
                    "strategy keeps state or peeks at the instance, or the floor is wrong. "
                    f"To see more: {subject.pairing.check_command(point.budget)}"
                )


def _culprit(setting: Setting) -> object:
    """A user's code shares its state among all its settings. Ours has none of its own."""
    return setting if setting.plugin.is_built_in else setting.plugin


def _natural_axis(table: ExperimentTable) -> str:
    ranges = [entry for entry in table.budgets or () if isinstance(entry, dict)]
    is_log = table.budgets is None or any(entry.get("scale") == "log" for entry in ranges)
    return "log" if is_log else "linear"


def _blank_setting(table: ExperimentTable, plan: SettingPlan, axis: str) -> SettingRecord:
    setting, adversary = plan.adversary, plan.adversary.made
    levels = (table.target_error, table.error_level, adversary.error_level, DEFAULT_TARGET)
    target = float(next(level for level in levels if level is not None))
    passes_vary = len({pairing.passes for pairing in plan.pairings}) > 1
    series = [
        Series(
            strategy=pairing.strategy.plugin.name,
            params=pairing.strategy.shown_params,
            access=sorted(pairing.access),
            passes=pairing.passes if adversary.whole else None,
            passes_vary=passes_vary,
            far_probes=pairing.switches.far_probes,
            independence=pairing.switches.independence,
            bound_by_floor=pairing.access <= set(adversary.floor_binds),
            key=pairing.key,
        )
        for pairing in plan.pairings
    ]
    return SettingRecord(
        adversary=setting.plugin.name,
        params=setting.shown_params,
        n=int(adversary.n),
        whole=bool(adversary.whole),
        minimize=bool(adversary.minimize),
        note=str(adversary.note),
        target=target,
        floor_budget=floors.least_budget_allowed(setting, target),
        floor_curve=floors.floor_curve(setting, plan.budgets, axis),
        series=series,
    )


def _blank_record(config: Config) -> SweepRecord:
    text, as_json = config.place.text, None
    if not text:
        try:
            text = as_json = json.dumps(config.written, indent=2, ensure_ascii=False)
        except (TypeError, ValueError):  # it holds Python objects, which are shown by name
            text = json.dumps(shown(config.written), indent=2, ensure_ascii=False)
    return SweepRecord(
        title=config.title,
        seed=config.seed,
        versions={**fingerprints.environment(), "python": platform.python_version()},
        config_text=text,
        config_origin=config.place.origin,
        config_folder=str(config.folder),
        config_json=as_json,
        trials_override=config.trials_override,
        notices=list(config.notices),
        warnings=list(config.warnings),
    )
