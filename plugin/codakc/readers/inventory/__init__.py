"""Stations and responses."""
