"""From a method's runs to rates and performance measures, each with its Monte Carlo error."""
