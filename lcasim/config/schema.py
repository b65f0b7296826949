"""The keys of a config, and where configs are found. See docs/config.md."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from lcasim.config.toml_text import MAX_CONFIG_BYTES, Place, parse_toml
from lcasim.files.text import read_text
from lcasim.model.errors import InputError, did_you_mean
from lcasim.model.switches import MAX_INDEPENDENCE, Switches
from lcasim.plugins.parameters import describe_fault

MAX_TRIALS = 10**12
MAX_PASSES = 10_000
_Value = TypeVar("_Value")
_Model = TypeVar("_Model", bound=BaseModel)


def as_list(value: Any) -> list[Any]:
    """A grid's values. One value stands for a list of one."""
    if isinstance(value, np.ndarray) and value.ndim == 1:
        return list(value.tolist())
    return list(value) if isinstance(value, (list, tuple, range)) else [value]


def _whole(value: Any) -> Any:
    """A config may write a whole number as 1e6, or give one of NumPy's."""
    is_whole = isinstance(value, np.integer) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole else value


def _share(value: Any) -> Any:
    """A config may write "1/3"."""
    if isinstance(value, str):
        top, _, bottom = value.partition("/")
        if top.strip().isdecimal() and bottom.strip().isdecimal() and int(bottom):
            return int(top) / int(bottom)
    return float(value) if isinstance(value, Fraction) else value


Seed = Annotated[int, BeforeValidator(_whole), Field(ge=0)]
Trials = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=MAX_TRIALS)]
Passes = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=MAX_PASSES)]
ErrorRate = Annotated[float, BeforeValidator(_share), Field(ge=0, lt=1)]
Independence = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=MAX_INDEPENDENCE)]
#: One value, or a list of them.
Grid = Annotated[list[_Value], BeforeValidator(as_list), Field(min_length=1)]


class _StrictTable(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class ExperimentTable(_StrictTable):
    """One [[experiment]]. What is typed `Any` here is checked when the grids are expanded."""

    name: Annotated[str, Field(min_length=1)] | None = None
    title: str = ""
    adversary: Grid[Any]
    strategies: Grid[Any]
    budgets: Grid[Any] | None = None
    target_error: ErrorRate | None = None
    max_budget: Any = None
    against: Annotated[str, Field(min_length=1)] | None = None
    trials: Trials | None = None
    precision: Annotated[float, Field(gt=0, le=1)] | None = None
    passes: Grid[Passes] | None = None
    far_probes: Grid[bool] | None = None
    independence: Grid[Independence] | None = None
    budget_axis: Literal["linear", "log"] | None = None
    error_level: ErrorRate | None = None
    exact: bool = False
    baseline: Any = None
    full: dict[str, Any] | None = None


class _TopTable(_StrictTable):
    title: str = ""
    seed: Seed = 0
    trials: Trials = 1000
    experiment: Grid[Any]
    full: dict[str, Any] | None = None


class _Overrides(_StrictTable):
    seed: Seed | None
    trials: Trials | None


class _SwitchWords(_StrictTable):
    far_probes: bool | None = None
    independence: Independence | None = None


SWITCH_NAMES = tuple(_SwitchWords.model_fields)


def checked_switches(words: Mapping[str, Any]) -> Switches:
    """The switches of the model, as a command's KEY=VALUE words give them."""
    return Switches(**dict(_validated(_SwitchWords, words, Place("the options"))))


@dataclass(frozen=True, kw_only=True)
class Config:
    """A config whose keys have been checked."""

    title: str
    seed: int
    #: Each has its name and its number of trials filled in.
    experiments: list[ExperimentTable]
    #: Where relative paths start.
    folder: Path
    #: The keys and values as the user gave them.
    written: Mapping[str, Any]
    place: Place
    trials_override: int | None
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def bundled_configs() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "configs"
    if (package.parent / "pyproject.toml").exists():  # in a checkout, they lie beside the package
        folder = package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_config(name: str | PathLike[str]) -> Path:
    """A file by that name, or else a bundled config, or else a folder's experiment.toml."""
    path = Path(name)
    bundled = bundled_configs()
    try:
        if path.exists() and not path.is_dir():
            return path
        if str(name) in bundled:
            return bundled[str(name)]
        if (path / "experiment.toml").is_file():
            return path / "experiment.toml"
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    advice = did_you_mean(name, [*bundled, *Path().glob("*.toml")])
    raise InputError(f"{name}: there is no such config file or bundled config. {advice}")


def read_config(
    source: str | PathLike[str] | Mapping[str, Any],
    seed: int | None = None,
    trials: int | None = None,
    full: bool = False,
) -> Config:
    """`seed` and `trials` replace the config's own. With `full`, so do its `full` tables."""
    if full:
        return _at_full_size(read_config(source, seed, trials), seed, trials)
    if isinstance(source, Mapping):
        return checked_config(source, Path.cwd(), Place("the config"), seed, trials)
    if not isinstance(source, (str, PathLike)):
        raise InputError(f"a config is a path or a dict, but got {type(source).__name__}")
    path = find_config(source)
    notices: list[str] = []
    text = read_text(path, MAX_CONFIG_BYTES, notices)
    written = parse_toml(text, str(path))
    config = checked_config(written, path.absolute().parent, Place(str(path), text), seed, trials)
    config.notices.extend(notices)
    return config


def _at_full_size(small: Config, seed: int | None, trials: int | None) -> Config:
    written = _with_full_keys(small.written)
    written["experiment"] = [_with_full_keys(table) for table in as_list(written["experiment"])]
    # The file's text is left out, so that the record keeps what was run. A replay needs that.
    config = checked_config(written, small.folder, Place(small.place.origin), seed, trials)
    config.notices.extend(small.notices)
    return config


def _with_full_keys(table: Any) -> Any:
    if not isinstance(table, Mapping):  # it is refused later, with its place
        return table
    ordinary_keys = {key: value for key, value in table.items() if key != "full"}
    return ordinary_keys | (table.get("full") or {})


def checked_config(
    written: Mapping[str, Any], folder: Path, place: Place, seed: int | None, trials: int | None
) -> Config:
    top = _validated(_TopTable, written, place)
    overrides = _validated(_Overrides, {"seed": seed, "trials": trials}, Place("the options"))
    experiments: dict[str, ExperimentTable] = {}
    for index, entry in enumerate(top.experiment):
        here = place.of_experiment(index)
        table = _validated(ExperimentTable, entry, here)
        name = table.name or f"experiment-{index + 1}"
        if name in experiments:
            raise here.then("name").error(f"an earlier experiment is also named {name!r}")
        filled = {"name": name, "trials": overrides.trials or table.trials or top.trials}
        experiments[name] = table.model_copy(update=filled)
    return Config(
        title=top.title,
        seed=top.seed if overrides.seed is None else overrides.seed,
        experiments=list(experiments.values()),
        folder=folder,
        written=written,
        place=place,
        trials_override=overrides.trials,
    )


def _validated(model: type[_Model], table: Any, place: Place) -> _Model:
    if not isinstance(table, Mapping):
        raise place.then("experiment").error(f"expected a table of keys, but got {table!r}")
    # A misspelt key also leaves a key missing, and the misspelling is the cause.
    for key in table:
        if key not in model.model_fields:
            advice = _advice_on_unknown_key(key, model)
            raise place.then(key).error(f"unknown key {key!r}. {advice}")
    try:
        return model.model_validate(dict(table))
    except ValidationError as error:
        fault = error.errors()[0]
        key = fault["loc"][0]
        if fault["type"] == "missing":
            what = "an [[experiment]] table" if key == "experiment" else f"the key {key!r}"
            raise place.error(f"{what} is missing") from None
        raise place.then(key).error(describe_fault(str(key), fault)) from None


def _advice_on_unknown_key(key: str, model: type[BaseModel]) -> str:
    if model is ExperimentTable and key in _TopTable.model_fields:
        return "It belongs at the top, above the first [[experiment]]."
    if model is _TopTable and key in ExperimentTable.model_fields:
        return "It belongs under an [[experiment]]."
    return did_you_mean(key, model.model_fields)
