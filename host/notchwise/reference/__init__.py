"""The float controllers that the board is compared with. They share no code with the firmware."""
