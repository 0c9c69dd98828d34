"""The commands for the depot tools."""
