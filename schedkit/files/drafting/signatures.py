"""What marks an export as one of our tables. `signatures.toml` explains the fields."""

import functools
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources


@dataclass(frozen=True)
class Signature:
    needs: Sequence[Sequence[str]] = ()
    titles: Sequence[str] = ()
    unless: Sequence[str] = ()
    without: Sequence[str] = ()
    signs: Sequence[str] = ()
    needs_title: bool = False
    never_certain: bool = False
    has_status: bool = False


def signature_of(table: str) -> Signature:
    return _signatures().get(table, Signature())


@functools.cache
def _signatures() -> Mapping[str, Signature]:
    text = (resources.files(__package__) / "signatures.toml").read_text(encoding="utf-8")
    return {table: Signature(**fields) for table, fields in tomllib.loads(text).items()}
