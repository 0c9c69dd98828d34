"""One folder for each board: the only code that knows pins and peripherals."""
