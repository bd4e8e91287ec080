"""The search for good curves. `search.Search` ties an ask/tell optimiser to a system."""
