"""Relays between multicover and the stacks that fly the drones. docs/controllers.md is their manual.

They are programs of their own because each stack has its own message types, which the node would otherwise need in
order to build. `program` runs one `channel` for each drone, and that drives the stack's `adapter`.
"""
