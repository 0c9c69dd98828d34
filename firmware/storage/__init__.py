"""What the unit keeps in flash: tables, settings, the trip log and its last place."""
