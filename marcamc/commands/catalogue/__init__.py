"""`Catalogue`: one of Zboray's databases, open for cataloguing in its own tables."""
