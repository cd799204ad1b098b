"""The typing rules, a file for each family of terms, as in the papers' figures."""
