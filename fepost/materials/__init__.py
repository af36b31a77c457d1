"""Material constants: the file format, the library and fits to tests."""
