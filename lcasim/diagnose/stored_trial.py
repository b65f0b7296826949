"""Find the trial that `replay` is to show, in a folder of results."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from lcasim.config.pairing import Pairing
from lcasim.config.plan import plan
from lcasim.config.schema import Config, checked_config
from lcasim.config.toml_text import Place, parse_toml
from lcasim.model.errors import InputError
from lcasim.model.wording import how_many
from lcasim.record.schema import Point, SweepRecord
from lcasim.sweep.freshness import Freshness
from lcasim.sweep.store import Store

#: Prints one or more lines.
Say = Callable[[str], None]


@dataclass(frozen=True, kw_only=True)
class TrialChoice:
    """What the user asked for. Among all that fit, the first trial that erred is taken."""

    row: int | None = None
    trial: int | None = None
    experiment: str | None = None
    strategy: str | None = None
    budget: int | None = None

    @property
    def names_a_row(self) -> bool:
        return replace(self, trial=None) != TrialChoice()


@dataclass(frozen=True, kw_only=True)
class StoredTrial:
    pairing: Pairing
    budget: int
    number: int
    #: In an exact row, the number is that of a case among those that the adversary lists.
    is_exact: bool


class _Position(NamedTuple):
    """Where a trial is in the record. The first three are indices, each within the one before."""

    experiment: int
    setting: int
    series: int
    budget: int
    trial: int


def find_trial(folder: Path, choice: TrialChoice, say: Say) -> StoredTrial:
    """If the last run ended in an exception, and no row is asked for, it is that trial."""
    with Store(folder, for_run=False) as store:
        failed_run = None if choice.names_a_row else store.document("failure")
        record = SweepRecord.from_json(failed_run) if failed_run else store.record()
        if record.failure:
            position = _Position(*record.failure)
            is_exact = record.failure_is_exact
        else:
            position, point = _choose_row(record, choice, say)
            is_exact = not point.is_sampled
        config = _stored_config(record)
        pairing = _pairing_at(position, config)
        still_valid = Freshness(store, config.folder).find(pairing)

    number = position.trial if choice.trial is None else choice.trial
    setting = record.experiments[position.experiment].settings[position.setting]
    series = setting.series[position.series]
    unit = "Case" if is_exact else "Trial"
    say(f"{unit} {number} of {series.label} against {setting.label}, budget {position.budget:,}")
    if still_valid is None or still_valid.name != series.key:
        say("The code or data has changed since the run, so this trial may go differently now.")
    return StoredTrial(pairing=pairing, budget=position.budget, number=number, is_exact=is_exact)


def _rows(record: SweepRecord) -> Iterator[tuple[_Position, Point]]:
    """In the order of results.csv, each at its first trial that erred."""
    for experiment_index, experiment in enumerate(record.experiments):
        for setting_index, setting in enumerate(experiment.settings):
            for series_index, series in enumerate(setting.series):
                for point in series.points:
                    position = _Position(
                        experiment=experiment_index,
                        setting=setting_index,
                        series=series_index,
                        budget=point.budget,
                        trial=point.tally.first_error or 0,
                    )
                    yield position, point


def _fits(choice: TrialChoice, record: SweepRecord, row: int, position: _Position) -> bool:
    experiment = record.experiments[position.experiment]
    strategy = experiment.settings[position.setting].series[position.series].strategy
    name_without_file = strategy.rpartition(":")[2]
    return (
        choice.row in (None, row)
        and choice.experiment in (None, experiment.name)
        and choice.strategy in (None, strategy, name_without_file)
        and choice.budget in (None, position.budget)
    )


def _choose_row(record: SweepRecord, choice: TrialChoice, say: Say) -> tuple[_Position, Point]:
    rows = dict(enumerate(_rows(record), start=1))
    fitting = [row for row, (position, _) in rows.items() if _fits(choice, record, row, position)]
    if not fitting:
        given = {name: value for name, value in vars(choice).items() if value is not None}
        asked = ", ".join(f"{name} {value!r}" for name, value in given.items())
        raise InputError(f"none of the {len(rows):,} rows of results.csv has {asked or 'a trial'}")

    erring = {row for row, (_, point) in rows.items() if point.tally.errors}
    row = min(erring.intersection(fitting), default=fitting[0])
    position, point = rows[row]
    tally = point.tally
    trials = how_many(tally.trials, "trial")
    say(f"Row {row} of results.csv, where {tally.errors:,} of {trials} erred.")
    if len(fitting) > 1:
        say(f"It is one of {len(fitting):,} rows. Pick another with --strategy, --budget or --row.")
    if choice.trial is not None and choice.trial >= tally.trials:
        raise InputError(f"that row has trials 0 to {tally.trials - 1}, not {choice.trial}")
    return position, point


def _stored_config(record: SweepRecord) -> Config:
    try:
        written = json.loads(record.config_json or "null") or parse_toml(record.config_text, "")
    except InputError:
        raise InputError(
            "this run's config held Python objects, which are not stored. "
            "To replay it, name them as file.py:name."
        ) from None
    folder = Path(record.config_folder)
    if not folder.is_dir():  # the project was moved, and `replay` is run from its new folder
        folder = Path.cwd()
    config = checked_config(written, folder, Place(record.config_origin), None, None)
    return replace(config, seed=record.seed)


def _pairing_at(position: _Position, config: Config) -> Pairing:
    """Its experiment is planned again, with the strategy's and the instance's files as they are."""
    [experiment] = plan(replace(config, experiments=[config.experiments[position.experiment]]))
    return experiment.settings[position.setting].pairings[position.series]
