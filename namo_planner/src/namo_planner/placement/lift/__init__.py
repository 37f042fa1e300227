"""Where method namo puts the objects that it lifts. These searches propose poses, and the skill checks them."""
