"""`python -m notchwise`."""

from notchwise.cli.app import main

main()
