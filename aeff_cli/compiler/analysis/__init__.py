"""What the compiler finds out about core terms before it lowers them."""
