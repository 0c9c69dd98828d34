"""The binary table image that goes on a board: writing it, reading it, and converting old versions."""
