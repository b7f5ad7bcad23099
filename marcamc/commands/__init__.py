"""One module or folder a command. Each has a public function that returns a typed result."""
