"""Many eSIMs at once: importing, assigning, batches and reconciling."""
