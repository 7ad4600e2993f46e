"""A script that prints, as JSON, the public surface of whichever version it can import.

    python surface.py COMMAND_LINE...

It describes the commands and the Python names, and then runs each command line.
"""

import inspect
import json
import multiprocessing
import os
import shlex
import sys
import tempfile

import click

import peerprofile
from peerprofile_cli import main


def describe_command(command):
    context = click.Context(command)
    options, arguments = {}, []
    for parameter in command.get_params(context):
        facts = {
            "required": parameter.required,
            "values": parameter.nargs,
            "choices": dict.fromkeys(map(str, getattr(parameter.type, "choices", ()))),
        }
        if isinstance(parameter, click.Argument):
            arguments.append(facts)
        else:
            facts |= {"switch": parameter.is_flag, "repeats": parameter.multiple}
            options |= dict.fromkeys(parameter.opts + parameter.secondary_opts, facts)
    names = command.list_commands(context) if isinstance(command, click.Group) else []
    commands = {name: describe_command(command.get_command(context, name)) for name in names}
    return {"options": options, "arguments": dict(enumerate(arguments)), "commands": commands}


def describe_name(value):
    if inspect.isclass(value):
        methods = dict(inspect.getmembers(value, inspect.isfunction))
        public = [name for name in methods if not name.startswith("_")]
        if value is peerprofile.Client:  # the only class that programs construct with arguments
            public.append("__init__")
        return {
            "bases": dict.fromkeys(base.__name__ for base in value.__mro__),
            "methods": {name: describe_name(methods[name]) for name in public},
        }
    if not callable(value):
        return type(value).__name__
    parameters = {}
    for place, (name, parameter) in enumerate(inspect.signature(value).parameters.items()):
        required = parameter.default is parameter.empty
        parameters[name] = {
            "kind": parameter.kind.name,
            "place": place if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD else None,
            "required": required and not parameter.kind.name.startswith("VAR_"),
            "default": None if required else repr(parameter.default),
        }
    return {"coroutine": inspect.iscoroutinefunction(value), "parameters": parameters}


def run(line):
    """Run a command in a fork, which is several times cheaper than a new interpreter."""
    with tempfile.TemporaryFile("w+") as output:

        def command():
            os.dup2(output.fileno(), 1)
            sys.argv = ["peerprofile", *shlex.split(line)]
            main.main()

        process = multiprocessing.get_context("fork").Process(target=command)
        process.start()
        process.join()
        output.seek(0)
        return {"code": process.exitcode, "output": output.read()}


if __name__ == "__main__":
    surface = {
        "commands": describe_command(main.peerprofile),
        "names": {name: describe_name(getattr(peerprofile, name)) for name in peerprofile.__all__},
        "runs": [run(line) for line in sys.argv[1:]],
    }
    print(json.dumps(surface))
