"""Keywords as options of the command line, whose one table checks them all."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core

FilePath: TypeAlias = str | os.PathLike[str]
OptionValue: TypeAlias = FilePath | ArrayLike | None


def path_text(name: str, path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"{name} must be a path, not {type(path).__name__}")
    text = os.fsdecode(path)
    if "\0" in text:
        raise ValueError(f"{name} has a null character in its path")
    return text


def option_texts(
    command: Literal["smooth", "simulate"], keywords: Mapping[str, OptionValue]
) -> list[tuple[str, str]]:
    """Each keyword as it would be typed. None stands for the default."""
    kinds = _core.option_kinds(command)
    texts = []
    for name, value in keywords.items():
        if value is None:
            continue
        kind = kinds.get(name.replace("_", "-"))
        if kind in ("input", "output") or isinstance(value, str | os.PathLike):
            texts.append((name, path_text(name, value)))
            continue
        values = np.asarray(value, dtype=object)
        several = kind == "repeated" and (values.ndim == 2 or values.size == 0)
        texts += [(name, ",".join(map(str, row.flat))) for row in (values if several else [values])]
    return texts


def refuse(keywords: Mapping[str, object], **reasons: str) -> None:
    """Refuses options that only the command line has."""
    for name, reason in reasons.items():
        if name in keywords:
            raise ValueError(f"{name} is not an option here; {reason}")
