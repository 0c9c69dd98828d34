"""The float counterpart of firmware/sensing."""
