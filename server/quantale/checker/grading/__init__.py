"""The usage of terms and the demand of patterns, once their types are known."""
