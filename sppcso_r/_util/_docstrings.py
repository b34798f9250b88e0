"""Complete a docstring from others, so that each parameter is explained once."""

import re
from collections.abc import Callable
from inspect import cleandoc, signature
from typing import TypeVar

Public = TypeVar("Public", bound=Callable[..., object])
Sections = dict[str, str]  # by their titles; the opening text has the title ""

_ORDER = (
    *("Parameters", "Attributes", "Returns", "Raises"),
    *("See Also", "Notes", "References", "Examples"),
)
_HOMES = ("baselines", "datasets", "plots")


def documented(target: Public) -> Public:
    """Give a class the entries of its bases, and each parameter its default.

    An example gets the line that imports its subject, for which "{name}" stands.
    """
    return documented_like()(target)


def documented_like(*sources: object) -> Callable[[Public], Public]:
    """The same, with the parameters that it leaves out taken from these `sources`."""

    def complete(target: Public) -> Public:
        if target.__doc__ is None:  # python -OO
            return target
        lineage = getattr(target, "__mro__", [target])
        family = [_sections(c) for c in lineage if c.__module__.startswith("sppcso_r")]
        sections = {title: text for own in family[::-1] for title, text in own.items()}
        known = _entries("Parameters", family + list(map(_sections, sources)))
        sections["Parameters"] = "\n".join(
            _with_default(known[name], parameter.default, parameter.empty)
            for name, parameter in signature(target).parameters.items()
            if name != "self"
        )
        for title in ("Attributes", "See Also"):
            entries = _entries(title, family).items()
            sections[title] = "\n".join(e for k, e in entries if k != target.__name__)
        if "Examples" in sections:
            homes = [h for h in _HOMES for c in lineage if f".{h}." in c.__module__]
            first = f">>> from {'.'.join(['sppcso_r', *homes[:1]])} import {{name}}"
            sections["Examples"] = f"{first}\n{sections['Examples']}"
        titles = [title for title in _ORDER if sections.get(title)]
        parts = [f"{t}\n{'-' * len(t)}\n{sections[t]}" for t in titles]
        text = "\n\n".join([sections[""], *parts]) + "\n"
        target.__doc__ = text.replace("{name}", target.__name__)
        return target

    return complete


def _sections(source: object) -> Sections:
    parts = ["", *re.split(r"\n\n(.+)\n-{3,}\n", cleandoc(source.__doc__ or ""))]
    return dict(zip(parts[::2], parts[1::2]))


def _entries(title: str, docstrings: list[Sections]) -> dict[str, str]:
    """A section's entries by name. The last docstring's come first, the first's win."""
    texts = "\n".join(own[title] for own in docstrings[::-1] if title in own)
    return {e.split()[0]: e for e in re.findall(r"(?m)^\S.*(?:\n .*)*", texts)}


def _with_default(entry: str, default: object, absent: object) -> str:
    head, *rest = entry.split("\n")
    head = head.partition(", default=")[0]
    if default is not absent:
        head += f", default={default!r}".replace("'", '"')
    return "\n".join([head, *rest])
