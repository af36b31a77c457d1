"""What ANSYS's binary and text files have in common: element types, shapes and units."""
