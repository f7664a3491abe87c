"""Checks that find what must not be measured."""
