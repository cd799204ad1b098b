"""The REPL's and the stepper's logic, as plain data for any front end."""
