"""What the stages hand to each other: tables of text cells, and the values in them."""
