"""The trade rules: who may order, refund, move money or suspend, and when.

Each rule is a function of rows that raises a Refusal. The code that makes a change asks it inside
the change's transaction, so it holds whoever starts the change: a mutation, a batch, an alert or
a renewal. `Esim.actions` and `Order.refundable` ask the same functions.
"""
