"""The Æff toolchain. These modules are not a public API: the `aeff` command is."""

__version__ = "0.1.0"
