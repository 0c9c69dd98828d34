"""From the firmware's readable source to what MicroPython compiles well. docs/architecture.md gives the reasons."""
