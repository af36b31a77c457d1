"""Which steps repeat, how they are weighted and counted, and load channels."""
