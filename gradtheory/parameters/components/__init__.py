"""From a name to a component's constants."""
