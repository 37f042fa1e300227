"""Where method namo puts what it lifts. These only propose places; `Handling.put` judges them."""
