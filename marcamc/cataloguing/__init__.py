"""Rules of cataloguing that several formats need: dates, names, languages, filing, long notes."""
