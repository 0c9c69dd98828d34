"""Pages, pictures and files that show results."""
