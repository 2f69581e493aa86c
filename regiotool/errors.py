"""What regiotool raises."""

import importlib
import math
from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any, Self

from regiotool.messages import Message, Term


class RegiotoolError(Exception):
    """Root of every error that regiotool raises on purpose."""

    @classmethod
    def of(cls, code: str, /, **values: Any) -> Self:
        """The error that a message's code and values describe."""
        return cls(Message(code, **values))

    @property
    def message(self) -> str:
        """Its ``Message``, which has a ``code``, a ``field`` and ``values``."""
        return self.args[0] if self.args and isinstance(self.args[0], Message) else str(self)


class InputError(RegiotoolError, ValueError):
    """A file, option or argument cannot be used. This is also a ``ValueError``."""


class AtlasError(RegiotoolError):
    """An atlas is missing, damaged or of a newer format."""


class ServiceError(RegiotoolError):
    """An outside service failed. ``partial`` is the result for what it did give, if any."""

    partial: Any = None


class MissingExtraError(RegiotoolError, ImportError):
    """An extra is not installed: ``newave``, ``cluster`` or ``web``. ``all`` has every one."""


class RegiotoolWarning(UserWarning):
    """Issued by the array-level classes, whose results have no ``warnings`` field."""


def listing(names: Iterable[object], most: int = 8) -> str:
    """The first few of some names, for a message in any language.

    >>> listing("abc", most=2)
    'a, b, ... (+1)'
    """
    texts = [" ".join(str(name)[:200].split()) for name in names]
    more = f", ... (+{len(texts) - most})" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def require_positive(values: Mapping[str, float | None], what: str = "a number") -> None:
    """Refuse, by its argument, a value that is given and is not a finite number above zero."""
    for name, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError.of("common.not_positive", name=Term(name), value=value, what=what)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError.of("common.missing_extra", module=module, extra=extra) from error
