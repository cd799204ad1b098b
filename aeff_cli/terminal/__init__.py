"""The `aeff` command. Nothing outside this package reads or writes a stream."""
