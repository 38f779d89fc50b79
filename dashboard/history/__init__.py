"""What changed, what was recorded, and how do scenarios differ?"""
