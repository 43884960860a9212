"""What is charged after the purchase: pay-as-you-go usage, and recurring packages."""
