"""The module that measures each event's preferred origin in real time. docs/operating/sccoda.md."""
