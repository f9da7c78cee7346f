"""The plugin's public interface as plain data, so that it can be compared with a release's."""

import argparse
import dataclasses
import inspect
import re
import sys
from contextlib import suppress
from unittest import mock

from substation_planner import core
from substation_planner.core.cli.commands import main


def python_surface():
    """The public names, and the records that a script reaches through their attributes.

    A record goes by the path that leads to it, such as Study.network, because the name of its
    class is not public.
    """
    surface = {}
    for name in core.__all__:
        value = getattr(core, name)
        if inspect.isclass(value):
            surface.update(_class_surface(name, value))
            bases = (x for x in core.__all__ if getattr(core, x) in value.__mro__[1:])
            surface[name]["bases"] = dict.fromkeys(bases, True)
        else:
            surface[name] = {}
        with suppress(ValueError):  # a plain exception has no signature
            surface[name]["arguments"] = _arguments(value)
    return surface


def _class_surface(path, kind):
    members = {}
    for name in set(dir(kind)) - set(dir(Exception)):
        member = getattr(kind, name)
        if not name.startswith("_"):
            members[name] = {"arguments": _arguments(member)} if callable(member) else {}
    surface = {path: {"members": members}}
    for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
        members[field.name] = {"default": _default(field.default)}
        owner = next(x for x in kind.__mro__ if field.name in vars(x).get("__annotations__", ()))
        for word in re.findall(r"\w+", field.type):
            inner = getattr(sys.modules[owner.__module__], word, None)
            if dataclasses.is_dataclass(inner):
                surface.update(_class_surface(f"{path}.{field.name}", inner))
    return surface


def _arguments(function):
    return {
        name: {
            "place": None if argument.kind is argument.KEYWORD_ONLY else place,
            "default": _default(argument.default),
        }
        for place, (name, argument) in enumerate(inspect.signature(function).parameters.items())
    }


def _default(value):
    if value is inspect.Parameter.empty or value is dataclasses.MISSING:
        return "(required)"
    return value if value is None or isinstance(value, (str, int, float)) else "(a record)"


def command_surface():
    """Each command with its arguments and flags."""
    parse = mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    )
    with parse as spy, suppress(SystemExit):
        main([])
    parser = spy.call_args[0][0]
    (commands,) = (x for x in parser._actions if isinstance(x, argparse._SubParsersAction))
    surface = {name: _flags(command) for name, command in commands.choices.items()}
    return {"": _flags(parser), **surface}


def _flags(parser):
    arguments = {}
    for place, action in enumerate(x for x in parser._actions if not x.option_strings):
        arguments[f"argument {place}"] = {"default": "(required)" if action.required else None}
    for action in parser._actions:
        for flag in action.option_strings:
            arguments[flag] = {
                "default": "(required)" if action.required else action.default,
                "type": getattr(action.type, "__name__", None),
                "choices": dict.fromkeys(action.choices or (), True),
            }
    return {"arguments": arguments}


def processing_surface(provider):
    """Each algorithm with its parameters and outputs. Saved models hold an option's number."""
    return {
        f"{provider.id()}:{algorithm.name()}": {
            "arguments": {x.name(): _parameter(x) for x in algorithm.parameterDefinitions()},
            "outputs": {x.name(): x.type() for x in algorithm.outputDefinitions()},
        }
        for algorithm in provider.algorithms()
    }


def _parameter(definition):
    default = definition.defaultValue()
    default = default if isinstance(default, (str, int, float)) else None
    is_optional = definition.flags() & definition.Flag.FlagOptional or default is not None
    options = definition.options() if definition.type() == "enum" else ()
    return {
        "type": definition.type(),
        "default": default if is_optional else "(required)",
        "options": {str(number): option for number, option in enumerate(options)},
    }


def breaking_changes(released, present, path=()):
    """What a program written for the `released` surface would miss in the `present` one.

    The present surface may have more, but an argument that it adds must be optional.
    """
    place = " > ".join(path)
    if not isinstance(released, dict):
        is_kept = released == present or released == "(required)"
        return [] if is_kept else [f"{place} was {released!r}, and is {present!r}"]
    changes = [f"{place} has lost {key}" for key in released if key not in present]
    for key, value in present.items():
        if key in released:
            changes += breaking_changes(released[key], value, (*path, key))
        elif path[-1:] == ("arguments",) and value["default"] == "(required)":
            changes.append(f"{place} now requires {key}")
    return changes
