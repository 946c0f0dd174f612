"""Digests of code, so that a result is credited only to the code that gave it."""

from __future__ import annotations

import hashlib
import json


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def builtin_versions(domain: str = "") -> dict[str, str]:
    """Our own claims change with their statements. Confined to a domain, they are other claims."""
    from properties.registry import builtin_claims

    return {id: digest(claim.statement, domain) for id, claim in builtin_claims().items()}
