"""Writer plug-ins, found through the entry-point group `fepost.writers`."""
