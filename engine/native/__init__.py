"""Running machine code: compiling it, keeping it, and sharing its work among threads."""
