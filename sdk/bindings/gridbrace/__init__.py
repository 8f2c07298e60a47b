"""Schedules microgrids so that they hold when the main grid or a line fails.

Start with `run`, as in `gridbrace.run("baran33/simplified").schedule`. `check` audits a schedule,
`prove` bounds its distance from the optimum, and `experiment` compares pipelines. To write a
plugin, derive from `Oracle`, `Learner`, `Sampler` or `Backend`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridbrace_oracle import BadInput as BadInput
    from gridbrace_oracle import Constraint as Constraint

    from . import sklearn as sklearn
    from ._batches import Points as Points
    from ._batches import Round as Round
    from ._batches import Samples as Samples
    from ._batches import Schedule as Schedule
    from ._batches import Steps as Steps
    from ._case import Case as Case
    from ._commands import check as check
    from ._commands import prove as prove
    from ._commands import run as run
    from ._experiment import Experiment as Experiment
    from ._experiment import experiment as experiment
    from ._failures import Interrupted as Interrupted
    from ._failures import PluginError as PluginError
    from ._native import Stop as Stop
    from ._plugins import Backend as Backend
    from ._plugins import Evaluator as Evaluator
    from ._plugins import Learner as Learner
    from ._plugins import Lesson as Lesson
    from ._plugins import Oracle as Oracle
    from ._plugins import Sampler as Sampler
    from ._problem import Problem as Problem
    from ._proof import Proof as Proof
    from ._relaxation import Cut as Cut
    from ._relaxation import Region as Region
    from ._relaxation import SplitAdvice as SplitAdvice
    from ._relaxation import Trial as Trial
    from ._results import Audit as Audit
    from ._results import Result as Result
    from ._rows import Model as Model
    from ._rows import Rows as Rows
    from ._solving import Limits as Limits
    from ._solving import Solution as Solution

    __version__: str

# A name is imported when it is first used, so that the command starts without NumPy and pandas.
_NAMES_BY_MODULE = {
    "gridbrace_oracle": ["BadInput", "Constraint"],
    "._batches": ["Points", "Round", "Samples", "Schedule", "Steps"],
    "._case": ["Case"],
    "._commands": ["check", "prove", "run"],
    "._experiment": ["Experiment", "experiment"],
    "._failures": ["Interrupted", "PluginError"],
    "._native": ["Stop"],
    "._plugins": ["Backend", "Evaluator", "Learner", "Lesson", "Oracle", "Sampler"],
    "._problem": ["Problem"],
    "._proof": ["Proof"],
    "._relaxation": ["Cut", "Region", "SplitAdvice", "Trial"],
    "._results": ["Audit", "Result"],
    "._rows": ["Model", "Rows"],
    "._solving": ["Limits", "Solution"],
}

if not TYPE_CHECKING:
    __all__ = sorted(name for names in _NAMES_BY_MODULE.values() for name in names)

    def __getattr__(name: str) -> Any:
        if name == "sklearn":
            return import_module(".sklearn", __name__)
        if name == "__version__":
            return import_module("._native", __name__).version
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                value = globals()[name] = getattr(import_module(module, __name__), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
