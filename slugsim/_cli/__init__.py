"""The commands. Each is a thin call to a public function."""
