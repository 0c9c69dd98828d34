"""`notchwise import`: route files from public data."""
