"""`aeff explore`: a search of every schedule. docs/explore.md says why its reduction is exact."""
