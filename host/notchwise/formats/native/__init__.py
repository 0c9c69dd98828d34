"""Our own files: vehicles, routes, driver models and settings."""
