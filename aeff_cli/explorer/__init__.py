"""`aeff explore`: a search of every schedule. docs/search.md says why its reduction is exact."""
