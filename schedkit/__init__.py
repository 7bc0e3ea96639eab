"""Production scheduling and batch plant design: one search engine, problems as plugins.

The public API is this module and `schedkit.charts`, `.compiled`, `.kit`, `.solvers`, `.study`,
`.testing` and `.timeline`. Everything else may change.
"""

from schedkit.core.capabilities import Fragment, Operator, Relaxation, RepairModel
from schedkit.core.derived import derived
from schedkit.core.errors import Fault, InputError, InputWarning, SolverError
from schedkit.core.evaluation import Evaluation, Evaluator, Rank, Violation
from schedkit.core.handout import Handout
from schedkit.core.hooks import API_VERSION, hookimpl
from schedkit.core.move import Move, SearchState, Step
from schedkit.core.plugin import Algorithm, FileFormat, Parameter, Plugin
from schedkit.core.problem import MoveSettings, Problem, Settings, Solution
from schedkit.core.registry import load_plugin
from schedkit.core.result import Interrupted, Progress, Result
from schedkit.core.run import Run
from schedkit.core.schema import Column, Name, Row
from schedkit.engine.check import check, generate
from schedkit.engine.python_state import PythonState
from schedkit.engine.search import Search
from schedkit.engine.solve import solve
from schedkit.files import read, read_result, write
from schedkit.report import write_report

__all__ = [
    "API_VERSION",
    "Algorithm",
    "Column",
    "Evaluation",
    "Evaluator",
    "Fault",
    "FileFormat",
    "Fragment",
    "Handout",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Move",
    "MoveSettings",
    "Name",
    "Operator",
    "Parameter",
    "Plugin",
    "Problem",
    "Progress",
    "PythonState",
    "Rank",
    "Relaxation",
    "RepairModel",
    "Result",
    "Row",
    "Run",
    "Search",
    "SearchState",
    "Settings",
    "Solution",
    "SolverError",
    "Step",
    "Violation",
    "check",
    "derived",
    "generate",
    "hookimpl",
    "load_plugin",
    "read",
    "read_result",
    "solve",
    "write",
    "write_report",
]
