"""Surface tree to core: resolves every name, and spells out the sugar, keeping the spans."""
