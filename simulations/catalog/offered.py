"""The names of the packaged methods. Imports no numerical library, so that the help can list them."""

from rankmanova.choices import METHODS, MULTIPLIERS
from simulations.catalog.plugins import plugin_names

# The library's methods as (method, multipliers), with shorthands for some other multipliers.
PROCEDURES = {name: (name, MULTIPLIERS[0]) for name in METHODS}
PROCEDURES |= {f"wild-{law}": ("wild", law) for law in MULTIPLIERS[1:]}
PACKAGED = (*PROCEDURES, *plugin_names("methods"))
