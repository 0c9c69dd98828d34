"""The float counterpart of firmware/control."""
