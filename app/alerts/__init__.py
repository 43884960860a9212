"""Alert rules that work alike at every provider, and the actions that they take."""
