"""Lets a plain subclass set a compiled field as a class attribute, as in `class Fast(Server): speed = 2`.

Compiled code reads its fields straight from the instance, so it would never see such an attribute.
"""

from __future__ import annotations

from types import GetSetDescriptorType, MemberDescriptorType

from queuekit.components.lineage import our_base


class _Preset:
    """Stands in for the class attribute: the class shows the value, and instances use the compiled field."""

    def __init__(self, field: GetSetDescriptorType, value: object) -> None:
        self.field = field
        self.value = value

    def __get__(self, instance: object, owner: type | None = None) -> object:
        return self.value if instance is None else self.field.__get__(instance, owner)

    def __set__(self, instance: object, value: object) -> None:
        self.field.__set__(instance, value)


def _hidden(kind: type, name: str) -> TypeError:
    return TypeError(
        f"{kind.__name__}.{name} hides a field, so the engine would not see it; rename it, or assign self.{name}"
    )


def _misused(kind: type, name: str, why: object) -> TypeError:
    return TypeError(f"{kind.__name__}.{name} is a field that the engine keeps ({why}); use another name")


def _refuse_as_compiled_would(kind: type) -> None:
    """So that a subclass written without a compiler does not fail with one."""
    ours = our_base(kind)
    if ours is kind or not {"Entity", "Server", "SimQueue", "Event"} & {base.__name__ for base in ours.__mro__}:
        return
    for name, value in vars(kind).items():
        if not name.startswith("_") and isinstance(getattr(ours, name, None), int | float):
            if isinstance(value, property):
                raise _hidden(kind, name)
            if isinstance(value, str):
                raise _misused(kind, name, "a number")


def adopt_presets(kind: type) -> None:
    """Make each class attribute of `kind` that hides a compiled field the value that the field starts with."""
    compiled = next((base for base in kind.__mro__ if "__mypyc_attrs__" in vars(base)), None)
    if compiled is None:
        _refuse_as_compiled_would(kind)
        return
    presets = []
    for name in vars(compiled)["__mypyc_attrs__"]:
        found = next((vars(base)[name] for base in kind.__mro__ if name in vars(base)), None)
        if name.startswith("__") or isinstance(found, GetSetDescriptorType):
            continue
        if isinstance(found, MemberDescriptorType):  # a slot of the same name, which the field can stand in for
            setattr(kind, name, getattr(compiled, name))
            continue
        if not isinstance(found, _Preset):
            if hasattr(found, "__get__"):
                raise _hidden(kind, name)
            found = _Preset(getattr(compiled, name), found)
            setattr(kind, name, found)
        presets.append(found)
    if presets:
        create = kind.__new__

        def create_with_presets(cls: type, *args: object, **options: object) -> object:
            instance: object = create(cls, *args, **options)
            for preset in presets:
                try:
                    preset.__set__(instance, preset.value)
                except TypeError as error:
                    raise _misused(cls, preset.field.__name__, error) from None
            return instance

        setattr(kind, "__new__", staticmethod(create_with_presets))  # noqa: B010
