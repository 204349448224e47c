"""Full-credibility guidelines, MLR tolerance tables and Part D RBC factors. The public API is `fullcred.api`."""

__version__ = "0.1.0"
