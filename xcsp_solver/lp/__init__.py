"""The linear relaxation. Floating point only proposes; what prunes is checked in integers."""
