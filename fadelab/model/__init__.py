"""The nouns: ink states, hazards, stress laws, scenario, profile and run."""
