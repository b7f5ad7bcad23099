"""The workbench's pages, a Flask blueprint for each stage or part."""
