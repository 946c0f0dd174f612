"""From an allocation of high Nash welfare to an EFx one. `iterated_local_search` calls the rest."""
