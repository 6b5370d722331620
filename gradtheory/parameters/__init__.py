"""From a name to numbers: constants, volume shift, influence parameter, kij and petroleum fractions."""
