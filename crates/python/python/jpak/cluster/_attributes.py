"""What a store keeps about a file beside its bytes."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

Attributes: TypeAlias = dict[str, Any]
"""By the names that messages use. One that is unset, or is the store's default, is left out."""

# These mean the same in every object store. Any other name starts with that of its store.
CONTENT_TYPE = "content type"
HEADERS = (
    CONTENT_TYPE,
    "cache control",
    "content disposition",
    "content encoding",
    "content language",
)
METADATA = "user metadata"
TAGS = "tags"

_NO_TYPE = ("application/octet-stream", "binary/octet-stream")


class Unreadable(NamedTuple):
    """In place of the value of an attribute that may be set."""

    cause: str


def those_set(attributes: Mapping[str, Any]) -> Attributes:
    return {
        name: value
        for name, value in attributes.items()
        if value and not (name == CONTENT_TYPE and value in _NO_TYPE)
    }


def readable(attributes: Attributes) -> Attributes:
    return {name: it for name, it in attributes.items() if not isinstance(it, Unreadable)}


def losses(wanted: Attributes, found: Attributes) -> tuple[str, ...]:
    """Says what would be lost with an input that has `wanted`, if its output has `found`."""
    messages, lacking = [], []
    for name, value in wanted.items():
        if isinstance(value, Unreadable):
            messages.append(f"its {name} cannot be read: {value.cause}")
        elif isinstance(other := found.get(name), Unreadable):
            messages.append(f"the output's {name} cannot be read: {other.cause}")
        elif not _covers(other, value):
            lacking.append(name)
    if lacking:
        messages.append(f"the output lacks its {', '.join(lacking)}")
    return tuple(messages)


def _covers(found: object, wanted: object) -> bool:
    """A store may add entries of its own, such as a scanner's tag."""
    if isinstance(found, dict) and isinstance(wanted, dict):
        return all(key in found and _covers(found[key], value) for key, value in wanted.items())
    return found == wanted
