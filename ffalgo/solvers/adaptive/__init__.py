"""Planning from the situation as it is: with dates, hidden cases and unseen contacts."""
