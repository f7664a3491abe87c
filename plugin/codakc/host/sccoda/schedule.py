"""Work on many events at once, within a limit of connections to the record stream."""

import logging
from collections.abc import Callable, Iterable

from codakc.host.datamodel.database import DatabaseError
from codakc.host.sccoda.task import Task

log = logging.getLogger(__name__)

# A request has this long to bring what is there, before it may have to give way.
LEAST_TURN_S = 3.0
LEAST_SLACK_S = 10.0
# A finished event is remembered so long, so that a change of its magnitude starts nothing.
REMEMBERED_S = 86400.0
MOST_FAULTS = 3


class Schedule:
    def __init__(self, new_task: Callable[[str], Task], max_requests: int) -> None:
        self._new_task, self._max_requests = new_task, max_requests
        self._tasks: dict[str, Task] = {}
        self._finished: dict[str, tuple[float, Task]] = {}
        self._backlog: dict[str, None] = {}
        self._faults: dict[str, int] = {}
        self.has_failed = False

    @property
    def is_idle(self) -> bool:
        return not (self._tasks or self._backlog)

    def notice(self, event_id: str) -> None:
        """The event is new, or its preferred origin may have changed."""
        self._backlog.pop(event_id, None)
        self._activate(event_id).is_urgent = True

    def catch_up(self, event_ids: Iterable[str]) -> None:
        """Look at these too, the last first, with the connections that new events leave free."""
        self._backlog |= dict.fromkeys(event_ids)

    def step(self, now_s: float) -> None:
        self._admit_backlog(now_s)
        for task in list(self._tasks.values()):
            self._advance(task, now_s)
        self._open_requests(now_s)
        for event_id, (since_s, _) in list(self._finished.items())[:100]:
            if now_s - since_s > REMEMBERED_S:
                del self._finished[event_id]

    def close(self) -> None:
        for task in self._tasks.values():
            task.feed.close()

    @property
    def _max_background(self) -> int:
        return max(self._max_requests // 2, 1)

    def _activate(self, event_id: str) -> Task:
        if event_id not in self._tasks:
            _, task = self._finished.pop(event_id, (0.0, None))
            self._tasks[event_id] = task or self._new_task(event_id)
        self._tasks[event_id].is_stale = True
        return self._tasks[event_id]

    def _admit_backlog(self, now_s: float) -> None:
        """A few at a time, so that a long backlog costs no memory and delays no new event."""
        waiting = sum(
            not (task.is_urgent or task.feed.is_open)
            and (task.is_stale or task.wake_time_s <= now_s)
            for task in self._tasks.values()
        )
        for _ in range(min(self._max_background - waiting, len(self._backlog))):
            self._activate(self._backlog.popitem()[0])

    def _advance(self, task: Task, now_s: float) -> None:
        try:
            task.step(now_s)
        except DatabaseError as error:
            log.warning("%s; trying again", error)
        except Exception:  # A fault of ours in one event must not cost the others.
            log.exception("%s could not be measured; please report it", task.event_id)
            self._faults[task.event_id] = self._faults.get(task.event_id, 0) + 1
            if self._faults[task.event_id] >= MOST_FAULTS:
                task.feed.close()
                del self._tasks[task.event_id], self._faults[task.event_id]
                self.has_failed = True
        else:
            if task.is_done:
                self._faults.pop(task.event_id, None)
                self._finished[task.event_id] = now_s, self._tasks.pop(task.event_id)
                self.has_failed |= task.has_failed

    def _open_requests(self, now_s: float) -> None:
        running = [task for task in self._tasks.values() if task.feed.is_open]
        due = [
            task
            for task in self._tasks.values()
            if not task.feed.is_open and task.wake_time_s <= now_s
        ]
        for task in sorted(due, key=lambda task: (not task.is_urgent, task.wake_time_s)):
            background = [each for each in running if not each.is_urgent]
            is_crowded = not task.is_urgent and len(background) >= self._max_background
            if is_crowded or len(running) >= self._max_requests:
                settled = [
                    each
                    for each in (background if is_crowded else running)
                    if now_s - each.feed.opened_time_s > LEAST_TURN_S
                ]
                idlest = max(settled, key=lambda each: each.slack_s, default=None)
                if idlest is None or idlest.slack_s < LEAST_SLACK_S:
                    return
                idlest.pause(now_s)
                running.remove(idlest)
            task.feed.open(now_s)
            running.append(task)
