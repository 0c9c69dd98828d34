"""`notchwise estimate`: what the advice would have saved on recorded rides."""
