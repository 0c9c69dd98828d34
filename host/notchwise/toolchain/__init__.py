"""From firmware source to the files on a board. docs/development/firmware-rules.md explains each step."""
