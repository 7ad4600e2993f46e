"""Trying something on a copy of a simulated swarm, so that the swarm itself goes on untouched."""

import multiprocessing
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def on_a_copy(work: Callable[[], Result]) -> Result:
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=lambda: theirs.send(work()))
    child.start()
    theirs.close()
    result: Result = ours.recv()
    child.join()
    return result
