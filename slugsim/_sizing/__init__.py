"""Design slugs, surge volumes, vessels and screens, all in SI."""
