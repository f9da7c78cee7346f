"""The search. Arrays in, arrays out: it knows no geometry, files or volts."""
