"""Reader plug-ins, found through the entry-point group `fepost.readers`."""
