"""The pages of an opened file: `listing`, `check`, `tree`, `batch` and `indexes` each have a blueprint."""
