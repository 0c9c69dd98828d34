"""The serial link to the host: frames in, answers out."""
