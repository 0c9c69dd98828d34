"""From bytes to text, tables and checked documents. Every file reader builds on this."""
