"""Measure and publish the class."""
