"""POSIX seconds as text."""

from datetime import datetime, timedelta, timezone

EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


def iso_time(time_s: float) -> str:
    """ISO 8601 in UTC, to the microsecond."""
    return (EPOCH + timedelta(seconds=time_s)).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
