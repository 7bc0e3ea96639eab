"""Has faults and warnings name the file that is being read."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from schedkit.core.errors import Fault, InputError, InputWarning
from schedkit.system.shell import quoted

_current_file: ContextVar[str | None] = ContextVar("current_file", default=None)


@contextmanager
def reading(file: str) -> Iterator[None]:
    """Name the file in the faults and warnings that arise inside."""
    token = _current_file.set(file)
    try:
        yield
    except InputError as error:
        raise type(error)(*(replace(f, file=f.file or file) for f in error.faults)) from None
    finally:
        _current_file.reset(token)


def warn(fault: Fault | str) -> None:
    fault = Fault(fault) if isinstance(fault, str) else fault
    warnings.warn(str(in_file(fault)), InputWarning, stacklevel=2)


def in_file(fault: Fault) -> Fault:
    return replace(fault, file=fault.file or _current_file.get())


def no_instance(found: str) -> InputError:
    return InputError(
        f"is no instance: {found}. To read a plant's own exports, run "
        f"`schedkit link {quoted(_current_file.get() or 'FILE')} -o plant.toml`. "
        "For an example to fill in, run `schedkit template PROBLEM -o plant.xlsx`"
    )
