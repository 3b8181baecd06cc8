"""Design spectra and their permissible stress."""
