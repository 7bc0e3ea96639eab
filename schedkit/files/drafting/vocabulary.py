"""Looks up the phrases in `words/`. They go by names of tables and columns, so any plugin gains."""

import functools
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Set
from importlib import resources

Words = tuple[str, ...]

_MOST_WORDS = 16
_SHORTEST_INSIDE = 4


@functools.cache
def _files() -> list[dict[str, dict[str, list[str]]]]:
    folder = resources.files(__package__) / "words"
    paths = sorted((p for p in folder.iterdir() if p.name.endswith(".toml")), key=lambda p: p.name)
    # English comes first, since a word that several files have is likeliest to be meant so.
    paths.sort(key=lambda path: path.name != "english.toml")
    return [
        {
            part: {name: [one.strip() for one in text.split(",")] for name, text in lists.items()}
            for part, lists in tomllib.loads(path.read_text(encoding="utf-8")).items()
        }
        for path in paths
    ]


def _entries(part: str) -> Iterator[tuple[str, str]]:
    for file in _files():
        yield from ((name, phrase) for name, own in file.get(part, {}).items() for phrase in own)


def plain(text: str) -> str:
    """Without case and accents."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(letters)).casefold()


def split_words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:200])
    return re.findall(r"[^\W\d_]+|\d+|/", plain(spaced))[:_MOST_WORDS]


def singular(word: str) -> str:
    return word.removesuffix("s") if len(word) > 3 else word


@functools.lru_cache(maxsize=20_000)
def words_of(text: str) -> Words:
    """Those that count in a comparison."""
    words = [singular(word) for word in split_words(text) if word != "/"]
    return tuple([word for word in words if word not in listed("grammar", "fillers")] or words)


def key_of(text: str) -> str:
    """The same for `Order Qty` and `orderqty`."""
    return "".join(words_of(text))


@functools.cache
def listed(part: str, name: str) -> frozenset[str]:
    return frozenset(plain(phrase) for own, phrase in _entries(part) if own == name)


@functools.cache
def index(part: str) -> Mapping[str, Set[str]]:
    """The names that each phrase stands under, by its key."""
    names: dict[str, set[str]] = {}
    for name, phrase in _entries(part):
        for spelling in (phrase, name) if part in ("sure", "titles") else (phrase,):
            names.setdefault(key_of(spelling), set()).add(name)
    return names


@functools.cache
def unit_spellings() -> Mapping[str, str]:
    return {key_of(phrase): unit for unit, phrase in _entries("units")}


def usual_finished(statuses: Set[str]) -> list[str]:
    """The commonest words for finished work, in the language of these statuses."""
    cells = [file["cells"] for file in _files() if "finished" in file.get("cells", {})]

    def known(own: Mapping[str, list[str]]) -> int:
        return len(statuses & {plain(word) for word in (*own["finished"], *own["open"])})

    best = max(cells, key=known)
    return best["finished"][:3] if known(best) else []


def phrases_in(text: str, keys: Set[str]) -> set[str]:
    """The keys that stand in a text, other than as a part of a longer one."""
    words = words_of(text)
    whole, ends = "".join(words), [len("".join(words[:n])) for n in range(len(words) + 1)]
    spans = [
        (start, end)
        for start in range(len(whole))
        for end in range(start + 1, min(len(whole), start + 40) + 1)
        if whole[start:end] in keys and _stands_out(whole[start:end], start in ends, end in ends)
    ]
    return {
        whole[start:end]
        for start, end in spans
        if not any(a <= start and end <= b and b - a > end - start for a, b in spans)
    }


def _stands_out(key: str, starts_word: bool, ends_word: bool) -> bool:
    """A long phrase may be fused with another word, as in `runspeed`. A short one is a word."""
    if starts_word and ends_word:
        return True
    is_long = len(key) >= _SHORTEST_INSIDE or not key.isascii() or not set(key) & set("aeiou")
    return is_long and len(key.encode()) > 2 and (starts_word or ends_word)
