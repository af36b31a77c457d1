"""Small solved models, each with the script that makes it."""
