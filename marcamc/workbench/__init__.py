"""The workbench: marcamc in the browser, served on the user's own machine."""
