"""Carry records from inputs through steps to a task, and account for each one."""
