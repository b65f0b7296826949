"""The parts of a sweep's record that are known before any trial."""

import json
import platform
import tomllib
from collections.abc import Iterable
from typing import Any

from lcasim.config.pairing import Pairing
from lcasim.config.plan import Experiment, SettingPlan
from lcasim.config.schema import Config, ExperimentTable
from lcasim.config.writing import config_as_toml
from lcasim.evaluate import floors
from lcasim.plugins import fingerprints
from lcasim.plugins.parameters import shown
from lcasim.plugins.setting import PROBLEM_PREFIX, Setting
from lcasim.record.schema import ExperimentRecord, Series, SettingRecord, SweepRecord

#: The error that the definition of an LCA allows.
DEFAULT_TARGET = 1 / 3
#: Writing TOML takes time quadratic in the length of a list, so a longer config is shown as JSON.
_MOST_LINES_FOR_TOML = 500


def blank_record(config: Config) -> SweepRecord:
    text, as_json = _config_as_text(config)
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


def _config_as_text(config: Config) -> tuple[str, str | None]:
    """The text to show, and for a dict the JSON from which a replay can read it again."""
    if config.place.text:
        return config.place.text, None
    try:
        as_json = json.dumps(config.written, indent=2, ensure_ascii=False)
    except (TypeError, ValueError):
        # It holds Python objects, which are shown by name. As TOML it would pass for the real one.
        return json.dumps(shown(config.written), indent=2, ensure_ascii=False), None
    if as_json.count("\n") > _MOST_LINES_FOR_TOML:
        return as_json, as_json
    return _as_toml(json.loads(as_json)) or as_json, as_json


def _as_toml(written: dict[str, Any]) -> str | None:
    """None if TOML cannot say the same. It has no None, for one."""
    if isinstance(written["experiment"], dict):
        written["experiment"] = [written["experiment"]]
    try:
        text = config_as_toml(written)
        return text if tomllib.loads(text) == written else None
    except (TypeError, ValueError):
        return None


def blank_experiment(experiment: Experiment, evaluator: str) -> ExperimentRecord:
    table = experiment.table
    scale = table.budget_axis or _natural_scale(table)
    plans = experiment.settings
    keys_by_name = _keys_by_name(
        setting
        for plan in plans
        for pairing in plan.pairings
        for setting in (pairing.adversary, pairing.strategy)
    )
    return ExperimentRecord(
        name=table.name or "",
        title=table.title,
        evaluator=evaluator,
        budget_axis=scale,
        baseline=table.baseline is not None,
        against=table.against,
        settings=[_blank_setting(table, plan, scale, keys_by_name) for plan in plans],
    )


def _natural_scale(table: ExperimentTable) -> str:
    if table.budgets is None:
        return "log"
    ranges = [entry for entry in table.budgets if isinstance(entry, dict)]
    return "log" if any(entry.get("scale") == "log" for entry in ranges) else "linear"


def _blank_setting(
    table: ExperimentTable, plan: SettingPlan, scale: str, keys_by_name: dict[str, set[str]]
) -> SettingRecord:
    setting = plan.adversary
    adversary = setting.made
    levels = (table.target_error, table.error_level, adversary.error_level, DEFAULT_TARGET)
    target = float(next(level for level in levels if level is not None))
    passes_vary = len({pairing.passes for pairing in plan.pairings}) > 1
    return SettingRecord(
        adversary=setting.plugin.name,
        params=setting.shown_params,
        defaults=_defaults_left_out(setting, keys_by_name),
        n=int(adversary.n),
        whole=bool(adversary.whole),
        minimize=bool(adversary.minimize),
        note=str(adversary.note),
        target=target,
        floor_budget=floors.least_budget_allowed(setting, target),
        floor_curve=floors.floor_curve(setting, plan.budgets, scale),
        series=[_blank_series(pairing, passes_vary, keys_by_name) for pairing in plan.pairings],
    )


def _blank_series(pairing: Pairing, passes_vary: bool, keys_by_name: dict[str, set[str]]) -> Series:
    adversary = pairing.adversary.made
    return Series(
        strategy=pairing.strategy.plugin.name,
        params=pairing.strategy.shown_params,
        defaults=_defaults_left_out(pairing.strategy, keys_by_name),
        access=sorted(pairing.access),
        passes=pairing.passes if adversary.whole else None,
        passes_vary=passes_vary,
        far_probes=pairing.switches.far_probes,
        independence=pairing.switches.independence,
        bound_by_floor=pairing.access <= set(adversary.floor_binds),
        key=pairing.key,
    )


def _keys_by_name(settings: Iterable[Setting]) -> dict[str, set[str]]:
    """For each strategy and adversary, the parameters that any of its entries sets."""
    keys_by_name: dict[str, set[str]] = {}
    for setting in settings:
        keys_by_name.setdefault(setting.plugin.name, set()).update(setting.shown_params)
    return keys_by_name


def _defaults_left_out(setting: Setting, keys_by_name: dict[str, set[str]]) -> dict[str, Any]:
    """With these, an entry that leaves out d still has its place on a grid of d."""
    defaults = {}
    for key in sorted(keys_by_name[setting.plugin.name] - setting.shown_params.keys()):
        owner = setting.problem if key.startswith(PROBLEM_PREFIX) else setting
        if owner is None:
            continue
        parameter = owner.plugin.parameters.named.get(key.removeprefix(PROBLEM_PREFIX))
        if parameter is not None and type(parameter.default) in (bool, int, float, str):
            defaults[key] = parameter.default
    return defaults
