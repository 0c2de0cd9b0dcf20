"""Lives through simulated or recorded events under several sets of rules, and compares them."""
