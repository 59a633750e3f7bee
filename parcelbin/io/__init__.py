"""Files in and out: text, soundings, spectra and netCDF."""
