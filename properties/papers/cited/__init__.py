"""The results of others that the proofs on this shelf use, each as the citing paper states it."""

from properties.paper import Paper

PAPER = Paper("Results that the paper cites", "their own authors", modules=(f"{__name__}.claims",))
