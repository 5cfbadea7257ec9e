"""Imports Great Expectations quickly, in a process that does nothing else. That import is most of the gate's cost."""

import copy
import gc
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

_SELDOM_USED = ("scipy.stats", "altair", "jsonschema")
"""A few of its expectations need them."""
_NEVER_USED = ("boto3", "botocore")
"""It imports them if they are installed, for data that lies on S3."""


def expectations() -> ModuleType:
    gc.disable()  # collecting would free nothing
    sys.modules.update({name: _Deferred(name) for name in _SELDOM_USED})
    sys.modules.update(dict.fromkeys(_NEVER_USED))  # type: ignore[arg-type]
    with _sharing_types():
        module = importlib.import_module(f"{__package__}.expectations")
    gc.freeze()
    gc.enable()
    return module


class _Deferred(ModuleType):
    """Stands for a module until something in it is asked for."""

    def __getattr__(self, name: str) -> Any:
        if name == "__file__":  # `inspect` asks every module for it
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


@contextmanager
def _sharing_types() -> Iterator[None]:
    """Each of its 370 pydantic models deep-copies the fields of its bases, down to the members of their unions."""
    try:
        from pydantic.v1.fields import ModelField
    except ImportError:  # it works with pydantic 1 too
        yield
        return

    def inherited(field: ModelField, _: object) -> ModelField:
        """A subclass changes only a field's own settings and validators."""
        own = copy.copy(field)
        own.field_info, own.class_validators = copy.copy(field.field_info), dict(field.class_validators)
        own.field_info.extra = dict(field.field_info.extra)
        return own

    ModelField.__deepcopy__ = inherited  # type: ignore[attr-defined]
    try:
        yield
    finally:
        del ModelField.__deepcopy__  # type: ignore[attr-defined]
