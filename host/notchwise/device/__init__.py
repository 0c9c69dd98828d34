"""Talking to a board: ports, the client, deployment, the virtual board, the emulator and the Rig."""
