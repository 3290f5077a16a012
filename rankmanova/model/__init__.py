"""From a table and a formula to cells, outcomes and hypothesis matrices."""
