"""The satellite receiver: its sentences, the place and the time that they give, and the trip that fits those."""
