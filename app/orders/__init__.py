"""Purchase, top-up and refund, on one state machine."""
