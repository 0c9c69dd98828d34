"""The three controllers: the speed law, the adviser with its braking envelope, and the source selector."""
