"""Has the workers forecast each version after it is out."""
