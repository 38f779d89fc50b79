"""What would more doses buy, and does the planner beat a simple rule?"""
