"""The whole chain on the notched En8 bars of Faruq and Susmel (2019)."""
