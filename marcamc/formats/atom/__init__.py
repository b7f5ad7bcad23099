"""The archival description CSV of AtoM (Access to Memory), read and written."""
