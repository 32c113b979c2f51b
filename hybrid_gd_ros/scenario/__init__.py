"""From a scenario file to a checked, certified Scenario."""
