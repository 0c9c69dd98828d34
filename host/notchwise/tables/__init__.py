"""From plans to the tables that a board runs on."""
