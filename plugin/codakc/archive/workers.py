"""Worker processes that take numbered tasks.

Each has a pipe of its own. The standard pools share one queue, so they cannot tell which task
killed a worker, and can hang when one dies while it answers.
"""

import logging
import multiprocessing
import signal
import sys
import traceback
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass, field
from logging.handlers import QueueHandler
from multiprocessing.connection import wait
from queue import SimpleQueue
from typing import Any, TypeVar

from codakc.errors import InputError

Result = TypeVar("Result")

# Answers that may wait for an earlier, slower task. This bounds the memory.
AHEAD_PER_WORKER = 4

log = logging.getLogger(__name__)


@dataclass
class _Answer:
    result: Any = None
    error: Exception | None = None
    messages: list[logging.LogRecord] = field(default_factory=list)


class _Worker:
    def __init__(self, task: Callable[[int], Any], others: list["_Worker"]) -> None:
        # Forking spares each worker the imports and a copy of the inventory.
        forking = sys.platform == "linux"
        context: Any = multiprocessing.get_context("fork" if forking else "spawn")
        self.pipe, far_end = context.Pipe()
        inherited = [each.pipe for each in (self, *others)] if forking else []
        self.process = context.Process(target=_serve, args=(task, far_end, inherited), daemon=True)
        self.process.start()
        far_end.close()
        self.number: int | None = None

    def give(self, number: int) -> None:
        self.number = number
        with suppress(OSError):  # A dead worker is noticed when its answer is due.
            self.pipe.send(number)

    def stop(self) -> str:
        """End the process, and say how it ended."""
        self.process.kill()
        self.process.join()
        self.pipe.close()
        code = self.process.exitcode
        return f"{signal.strsignal(-code)}".lower() if code < 0 else f"exit status {code}"


def in_order(
    task: Callable[[int], Result], count: int, jobs: int, name_of: Callable[[int], str]
) -> Generator[Result, None, None]:
    """Yield ``task(0)`` to ``task(count - 1)``, with their warnings and errors in that order too.

    A task whose worker dies is given to a new worker, once.
    """
    workers: list[_Worker] = []
    answers: dict[int, _Answer] = {}
    retried: set[int] = set()
    given = 0
    try:
        for _ in range(jobs):
            workers.append(_Worker(task, workers))
        for due in range(count):
            while due not in answers:
                for worker in workers:
                    if worker.number is None and given < min(count, due + AHEAD_PER_WORKER * jobs):
                        worker.give(given)
                        given += 1
                busy = {
                    each.pipe: (each, each.number) for each in workers if each.number is not None
                }
                for pipe in wait(list(busy)):
                    worker, number = busy[pipe]
                    try:
                        answers[number], worker.number = worker.pipe.recv(), None
                    except (EOFError, OSError):
                        workers.remove(worker)
                        death = f"a worker process died on {name_of(number)} ({worker.stop()})"
                        if number in retried:
                            raise InputError(f"{death}, for the second time") from None
                        log.warning("%s; trying again", death)
                        retried.add(number)
                        workers.append(_Worker(task, workers))
                        workers[-1].give(number)
            answer = answers.pop(due)
            for message in answer.messages:
                logging.getLogger(message.name).handle(message)
            if answer.error is not None:
                raise answer.error
            yield answer.result
    finally:
        for worker in workers:
            worker.stop()


def _serve(task: Callable[[int], Any], pipe: Any, inherited: list[Any]) -> None:
    # Ctrl-C reaches the whole process group, and the parent ends its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # With the parent's ends closed here, a parent that is killed leaves no worker waiting.
    for end in inherited:
        end.close()
    messages: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logging.root.handlers = [QueueHandler(messages)]
    with suppress(EOFError, OSError):
        while True:
            number, answer = pipe.recv(), _Answer()
            try:
                answer.result = task(number)
            except InputError as error:
                answer.error = InputError(str(error))
            except MemoryError:
                answer.error = MemoryError()
            except OSError as error:
                answer.error = OSError(error.errno, error.strerror or str(error), error.filename)
            except Exception:
                answer.error = RuntimeError(f"in a worker process:\n{traceback.format_exc()}")
            answer.messages = [messages.get() for _ in range(messages.qsize())]
            pipe.send(answer)
