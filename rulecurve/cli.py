"""`rulecurve`: finds the commands, and turns bad input into a message and exit status 2."""

import io
import pkgutil
import sys
from importlib import import_module

import typer

from rulecurve import commands
from rulecurve.engine import __version__
from rulecurve.engine.basics.errors import InputError, Unavailable


def build() -> typer.Typer:
    app = typer.Typer(
        help="Rule curves for reservoirs and transfers. With no command, opens the dashboard.",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name)(import_module(f"{commands.__name__}.{module.name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a name's letters
    if arguments == ["--version"]:
        print(f"rulecurve {__version__}")
        return
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help")):
        arguments = ["serve", *arguments]
    try:
        typer.main.get_group(build())(arguments, prog_name="rulecurve")
    except (InputError, Unavailable) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
