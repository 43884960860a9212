"""Card payments: authorize first, place the order, and capture only what is delivered."""
