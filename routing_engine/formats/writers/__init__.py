"""Networks and flows written as text that the readers take back."""
