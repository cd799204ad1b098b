"""What the checker and both engines share: data, its order and its text, and the primitives."""
