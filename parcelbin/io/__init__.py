"""Files in and out: text, soundings and netCDF."""
