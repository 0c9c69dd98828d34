"""Bundled vehicles and routes."""
