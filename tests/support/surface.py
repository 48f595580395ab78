"""What the package offers, as plain values that can be compared between releases."""

import importlib
import inspect
import pkgutil
import typing

import typer
from pydantic import BaseModel


def resolve(dotted):
    module, _, name = dotted.rpartition(".")
    try:
        return getattr(importlib.import_module(module), name)
    except AttributeError:
        return importlib.import_module(dotted)


def arguments(dotted):
    """A function's or class's parameters in order, `=` marking those with a default."""
    found = resolve(dotted)
    found = getattr(found, "fn", found)  # a Prefect flow
    if not callable(found) or (inspect.isclass(found) and issubclass(found, BaseException)):
        return []
    if inspect.isclass(found) and issubclass(found, BaseModel):
        return [
            f"*{name}{'' if f.is_required() else '='}" for name, f in found.model_fields.items()
        ]
    return [
        ("*" if p.kind is p.KEYWORD_ONLY else "") + name + ("" if p.default is p.empty else "=")
        for name, p in inspect.signature(found).parameters.items()
    ]


def flags():
    commands = typer.main.get_command(resolve("outagebook.cli.main.app")).commands
    return {
        name: sorted(flag for p in command.params for flag in [*p.opts, *p.secondary_opts])
        for name, command in commands.items()
    }


def setting_keys(annotation=None, prefix=""):
    annotation = annotation or resolve("outagebook.workspace.settings.Settings")
    if not (inspect.isclass(annotation) and issubclass(annotation, BaseModel)):
        inner = filter(None, typing.get_args(annotation))
        return [key for part in inner for key in setting_keys(part, prefix)]
    names = {prefix + (f.alias or n): f.annotation for n, f in annotation.model_fields.items()}
    return [key for n, inner in names.items() for key in [n, *setting_keys(inner, f"{n}.")]]


def page_routes():
    """Like `GET /versions/{name}`, for the pages of `open`."""
    pages = importlib.import_module("outagebook.web.pages")
    names = [found.name for found in pkgutil.iter_modules(pages.__path__, f"{pages.__name__}.")]
    routes = [route for name in names for route in importlib.import_module(name).router.routes]
    return {f"{method} {route.path}" for route in routes for method in route.methods}
