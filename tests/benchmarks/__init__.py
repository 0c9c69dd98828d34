"""What measures docs/figures.md and docs/faults.md. `make figures` runs it, and `section.py` says what a section is."""
