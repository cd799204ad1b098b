"""The playground's front end: JSON in and out, for a page that runs this package on Pyodide."""
