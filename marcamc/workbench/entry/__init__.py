"""The entry form and the subject finder, which the pages of catalogues and of MARC files share."""
